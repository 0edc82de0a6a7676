//! The numbers by which the entries of the expander's tables are known.

macro_rules! ids {
    ($($name:ident)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name(pub u32);
    )*};
}

ids!(ExpansionId HostLibraryId ImportId InterfaceId MacroId ModuleId PartId ScopeId);

pub const OUTERMOST: ModuleId = ModuleId(0);
pub const CHEZSCHEME: HostLibraryId = HostLibraryId(0);
pub const SCHEME: InterfaceId = InterfaceId(0);

impl ScopeId {
    /// Outside every local binding.
    pub const TOP: ScopeId = ScopeId(0);
}

/// Lets `$owner` be added to and indexed, by way of `$owner.$list`.
macro_rules! table {
    ($owner:ident.$list:ident[$index:ident] = $entry:ty) => {
        impl $owner {
            pub fn add(&mut self, entry: $entry) -> $index {
                self.$list.push(entry);
                $index(self.$list.len() as u32 - 1)
            }
        }

        impl std::ops::Index<$index> for $owner {
            type Output = $entry;

            fn index(&self, index: $index) -> &$entry {
                &self.$list[index.0 as usize]
            }
        }

        impl std::ops::IndexMut<$index> for $owner {
            fn index_mut(&mut self, index: $index) -> &mut $entry {
                &mut self.$list[index.0 as usize]
            }
        }
    };
}

pub(super) use table;
