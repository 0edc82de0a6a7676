//! Tables whose entries are known by number.

/// Declares the type of the indices into `$owner.$list`, and lets `$owner` be added to and indexed.
macro_rules! table {
    ($owner:ident.$list:ident[$index:ident] = $entry:ty) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $index(pub u32);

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
