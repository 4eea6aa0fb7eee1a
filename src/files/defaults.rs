//! Lets a project file leave out what is as usual.

pub fn yes() -> bool {
    true
}

pub fn is_yes(flag: &bool) -> bool {
    *flag
}

pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
