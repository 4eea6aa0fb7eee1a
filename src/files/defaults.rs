//! Helpers for serde, with which a project file leaves out fields that have their default values.

pub fn yes() -> bool {
    true
}

pub fn is_yes(flag: &bool) -> bool {
    *flag
}

pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
