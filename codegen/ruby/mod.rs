use super::Output;
use super::spec::{Load, SpecError};

pub fn generate(_load: Load<'_>) -> Result<Vec<Output>, SpecError> {
    Ok(Vec::new())
}
