//! The methods of a machine type, which is a wrapper round a `Standalone`.

/// The methods of `impl Machine`.
#[doc(hidden)]
#[macro_export]
macro_rules! __machine_methods {
    () => {
        #[inline]
        fn react_in(
            &mut self,
            context: &mut <Self as $crate::Machine>::Context<'_>,
            inputs: impl $crate::__private::IntoIterator<Item = <Self as $crate::Machine>::Input>,
            output: impl $crate::__private::FnMut(<Self as $crate::Machine>::Output),
        ) -> $crate::Status {
            $crate::Machine::react_in(&mut self.0, context, inputs, output)
        }

        #[inline]
        fn advance_in(
            &mut self,
            context: &mut <Self as $crate::Machine>::Context<'_>,
            elapsed: $crate::__private::Duration,
            output: impl $crate::__private::FnMut(<Self as $crate::Machine>::Output),
        ) -> $crate::Status {
            $crate::Machine::advance_in(&mut self.0, context, elapsed, output)
        }

        #[inline]
        fn tick_in(
            &mut self,
            context: &mut <Self as $crate::Machine>::Context<'_>,
            elapsed: $crate::__private::Duration,
            inputs: impl $crate::__private::IntoIterator<Item = <Self as $crate::Machine>::Input>,
            output: impl $crate::__private::FnMut(<Self as $crate::Machine>::Output),
        ) -> $crate::Status {
            $crate::Machine::tick_in(&mut self.0, context, elapsed, inputs, output)
        }

        #[inline]
        fn abort_in(
            &mut self,
            context: &mut <Self as $crate::Machine>::Context<'_>,
            output: impl $crate::__private::FnMut(<Self as $crate::Machine>::Output),
        ) {
            $crate::Machine::abort_in(&mut self.0, context, output);
        }

        #[inline]
        fn status(&self) -> $crate::Status {
            $crate::Machine::status(&self.0)
        }

        #[inline]
        fn next_deadline(&self) -> $crate::__private::Option<$crate::__private::Duration> {
            $crate::Machine::next_deadline(&self.0)
        }

        #[inline]
        fn take_result(&mut self) -> $crate::__private::Option<<Self as $crate::Machine>::Result> {
            $crate::Machine::take_result(&mut self.0)
        }
    };
}
