//! What each step does when a struct is read.

/// One step of a `read`.
#[doc(hidden)]
#[macro_export]
macro_rules! read_step {
    // Stored fields.
    ([$cx:ident $($_:tt)*] [] $name:ident $([$label:literal])?: $form:expr) => {
        let mut $name = $crate::like(|it: &Self| &it.$name, $cx.get($crate::label!($name $($label)?), $form)?);
    };
    ([$cx:ident $($_:tt)*] $when:tt $name:ident $([$label:literal])?: $form:expr) => {
        let value = $crate::under!($when Some($cx.get($crate::label!($name $($label)?), $form)?));
        let mut $name = $crate::like(|it: &Self| &it.$name, value);
    };
    ([$cx:ident $($_:tt)*] [] fixed($order:expr $(, $name:ident $([$label:literal])? $(: $type:ty = $value:expr)?)*)) => {
        let ($($name,)*) = $cx.fixed($order, &[$($crate::label!($name $($label)?)),*])?;
        $($crate::read_step!(@typed $name $($type)?);)*
    };
    (@typed $name:ident) => { let $name = $crate::like(|it: &Self| &it.$name, $name); };
    (@typed $name:ident $type:ty) => { let $name: $type = $name; };
    ([$cx:ident $wire:ident] [] trailing($name:ident $([$label:literal])? $(= $default:ident)?: $form:expr)) => {
        let mut $name = $crate::like(|it: &Self| &it.$name, if $cx.has_more() {
            $cx.get($crate::label!($name $($label)?), $form)?
        } else {
            $wire.lacks(const { $crate::bit_of(<Self as $crate::Binary>::TRAILING, $crate::label!($name $($label)?)) });
            $crate::steps!(@default [$($default)?])
        });
    };
    ($env:tt [] tag($name:ident $([$label:literal])? = $value:expr, $agrees:expr)) => {
        let $name = $crate::like(|it: &Self| &it.$name, $value);
    };

    ([$cx:ident $($_:tt)*] $when:tt ready($($name:ident $([$label:literal])?),*)) => {
        $($cx.ready($crate::label!($name $($label)?), |root: &mut Self| root.$name = $name.clone())?;)*
    };

    // `let` fields.
    ([$cx:ident $($_:tt)*] $when:tt constants($bytes:literal $(, $name:literal: $form:expr)*)) => {
        $crate::under!($when $cx.constants($bytes, &[$(($name, $form)),*])?);
    };
    ($env:tt $when:tt magic($name:literal, $bytes:literal)) => {
        $crate::read_step!($env $when magic($name, $bytes, $crate::refuse("wrong value")));
    };
    ([$cx:ident $($_:tt)*] $when:tt magic($name:literal, $bytes:literal, $verdict:expr)) => {
        $crate::under!($when $cx.magic($name, $bytes, $verdict)?);
    };
    ([$cx:ident $($_:tt)*] $when:tt slot($name:ident $([$label:literal])?, $form:expr)) => {
        let $name = $crate::under!($when $cx.slot($form).map_err(|error| error.in_field($crate::label!($name $($label)?)))?);
    };
    ($env:tt $when:tt offset($($rest:tt)*)) => { $crate::read_step!($env $when let($($rest)*)); };
    ([$cx:ident $($_:tt)*] $when:tt let($name:ident $([$label:literal])?: $type:ty, $form:expr, $($rest:tt)*)) => {
        let $name: $type = $crate::under!($when $cx.get($crate::label!($name $($label)?), $form)?);
    };
    ([$cx:ident $($_:tt)*] $when:tt placed($name:ident $([$label:literal])?: $type:ty, $form:expr, $($rest:tt)*)) => {
        let $name: $crate::Let<$type> = $crate::under!($when $cx.derived($crate::label!($name $($label)?), $form)?);
    };
    ($env:tt $when:tt string($name:ident $([$label:literal])?, $($rest:tt)*)) => {
        $crate::read_step!($env $when placed($name $([$label])?: $crate::Bytes, $($rest)*));
    };
    ([$cx:ident $($_:tt)*] $when:tt expect($name:ident $([$label:literal])?: $type:ty, $form:expr, $value:expr, $verdict:expr $(, $blamed:literal)?)) => {
        let $name: $type = $crate::under!($when *$cx.expect::<$type>($crate::label!($name $($label)?), $form, $crate::int($value), $verdict)?);
    };
    ([$cx:ident $wire:ident] $when:tt tolerate($name:ident $([$label:literal])?: $type:ty, $form:expr, $value:expr, $verdict:expr $(, $blamed:literal)?)) => {
        let $name: $type = $crate::under!($when *$wire.check::<$type>($cx, $crate::label!($name $($label)?), $form, $crate::int($value), $verdict)?);
    };
    ($env:tt $when:tt verify($name:ident $([$label:literal])?, $value:expr, $verdict:expr $(, $key:literal)*)) => {
        $crate::read_step!(@odd $env $when [$($key)*] verify($crate::label!($name $($label)?), &$name, || Ok(Some($crate::int($value))), $verdict));
    };
    ($env:tt $when:tt verify_string($name:ident $([$label:literal])?, $value:expr, $verdict:expr $(, $key:literal)*)) => {
        $crate::read_step!(@odd $env $when [$($key)*] verify_bytes($crate::label!($name $($label)?), &$name, $value, $verdict));
    };
    ([$cx:ident $($wire:ident)?] $when:tt checksum($name:ident $([$label:literal])?, $form:expr, $sum:expr, $range:expr, $zeroed:expr, $verdict:expr $(, $key:literal)*)) => {
        $crate::read_step!(@odd [$cx $($wire)?] $when [$($key)*]
            verify($crate::label!($name $($label)?), &$name, || $cx.checksum(&$name, $sum, $range, &$zeroed), $verdict.checksum()));
    };
    ([$cx:ident $($_:tt)*] [] last_checksum($name:ident $([$label:literal])?, $form:expr, $sum:expr, $range:expr, $verdict:expr)) => {
        $cx.verify($crate::label!($name $($label)?), &$name, || $cx.last_checksum(&$name, $sum, $range), $verdict.checksum())?;
    };
    (@odd [$cx:ident $($_:tt)*] $when:tt [] $($call:tt)*) => { $crate::under!($when drop($cx.$($call)*?)); };
    (@odd [$cx:ident $wire:ident] $when:tt [$key:tt] $($call:tt)*) => { $crate::under!($when $wire.keep($key, $cx.$($call)*?.found)); };
    (@odd [$cx:ident $wire:ident] $when:tt [$key:tt $expected:tt] $($call:tt)*) => {
        $crate::under!($when $wire.tolerate($key, $expected, $cx.$($call)*?));
    };
    ([$cx:ident $wire:ident] $when:tt quirk($name:ident $([$label:literal])?, $key:literal, $found:expr, $chosen:expr)) => {
        let $name: bool = $crate::under!($when $found);
        $crate::under!($when $wire.keep($key, $cx.quirk($crate::label!($name $($label)?), $name)?));
    };
    ([$cx:ident $($_:tt)*] $when:tt bits($word:ident, $label:literal, $form:expr)) => {
        let $word = $crate::under!($when $cx.word($label, $form)?);
    };

    // Conditions, checks and offsets.
    ($env:tt $when:tt if($text:literal, $test:expr $(, $has:expr)?) $block:tt) => {
        $crate::read_step!($env $when if(holds = $text, $test) $block);
    };
    ($env:tt $when:tt if($holds:ident = $text:literal, $test:expr $(, $has:expr)?) { $($block:tt)* }) => {
        let $holds: bool = $crate::under!($when $test);
        $crate::each_step!(read_step $env [$holds $text] $($block)*);
    };
    ($env:tt $when:tt under($holds:tt) { $($block:tt)* }) => { $crate::each_step!(read_step $env [$holds ""] $($block)*); };
    ([$cx:ident $($_:tt)*] $when:tt check($test:expr, $field:literal, $at:expr, [$($name:literal: $value:expr),*], $verdict:expr)) => {
        $crate::under!($when if !$test {
            $cx.look().check(false, $field, $at, &[$(($name, $crate::int($value))),*], $verdict)?;
        });
    };
    ([$cx:ident $wire:ident] $when:tt was($name:ident, $key:literal, $value:expr)) => {
        $crate::under!($when $wire.keep($key, $crate::Kept::remembered($crate::int($value))));
        let $name = $crate::Kept::was($wire.get($key));
    };
    ($env:tt $when:tt warn $args:tt) => { $crate::read_step!($env $when check $args); };
    ($env:tt $when:tt reading($action:expr)) => { $crate::under!($when { $action; }); };
    ($env:tt $when:tt writing($action:expr)) => {};
    ($env:tt $when:tt both($action:expr)) => { $crate::under!($when { $action; }); };
    ([$cx:ident $($_:tt)*] $when:tt look($name:ident)) => { let $name = $cx.look(); };
    ([$cx:ident $($_:tt)*] $when:tt mark($name:ident)) => { let $name = $cx.mark(); };
    ($env:tt $when:tt spot $args:tt) => { $crate::read_step!($env $when mark $args); };
    ($env:tt $when:tt reach $args:tt) => { $crate::read_step!($env $when mark $args); };

    // Regions, padding and data that is stored elsewhere.
    ([$cx:ident $($wire:ident)?] $when:tt exact($name:literal, $size:expr) { $($block:tt)* }) => {
        let region = $crate::under!($when $cx.open($name, $size)?);
        $crate::each_step!(read_step [$cx $($wire)?] $when $($block)*);
        $crate::under!($when $cx.close_exact($name, region)?);
    };
    ($env:tt $when:tt region $args:tt $block:tt) => { $crate::read_step!(@region close_tail $env $when $args $block); };
    ($env:tt $when:tt padded $args:tt $block:tt) => { $crate::read_step!(@region close_padded $env $when $args $block); };
    (@region $close:ident [$cx:ident $wire:ident] $when:tt ($name:literal, $size:expr, $key:literal) { $($block:tt)* }) => {
        let region = $crate::under!($when $cx.open($name, $size)?);
        $crate::each_step!(read_step [$cx $wire] $when $($block)*);
        $crate::under!($when $wire.keep($key, $cx.$close($name, region)?));
    };
    ([$cx:ident $wire:ident] $when:tt skip($how:ident, $key:literal $(, $argument:expr)*)) => {
        $crate::under!($when $wire.keep($key, $cx.$how($key $(, $argument)*)?));
    };
    ($env:tt $when:tt footer($handle:ident, $name:literal, $size:expr) $block:tt) => {
        $crate::read_step!(@footer $env $when $handle $name $block open_footer($name, $size));
    };
    ($env:tt $when:tt footer($handle:ident, $name:literal, $signature:literal, $within:literal) $block:tt) => {
        $crate::read_step!(@footer $env $when $handle $name $block find_footer($name, $signature, $within));
    };
    (@footer [$cx:ident $($wire:ident)?] $when:tt $handle:ident $name:tt { $($block:tt)* } $($open:tt)*) => {
        let $handle = $crate::under!($when $cx.$($open)*?);
        $crate::each_step!(read_step [$cx $($wire)?] $when $($block)*);
        let $handle = $crate::under!($when $cx.close_footer($name, $handle)?);
    };
    ([$cx:ident $($_:tt)*] $when:tt pass($handle:ident)) => { $crate::under!($when $cx.pass_footer($handle)?); };
    ([$cx:ident $($wire:ident)?] [] later() { $($block:tt)* }) => {
        let resume = $cx.open_later();
        $crate::each_step!(read_step [$cx $($wire)?] [] $($block)*);
        $cx.close_later(resume);
    };
    ([$cx:ident $wire:ident] $when:tt at($name:literal, $offset:expr, $key:literal $(, $field:ident)?) { $($block:tt)* }) => {
        let jump = $crate::under!($when $cx.jump_to($name, $crate::int($offset))?);
        $crate::each_step!(read_step [$cx $wire] $when $($block)*);
        $crate::under!($when $wire.keep($key, $cx.jump_back(jump)?));
    };
    ([$cx:ident $wire:ident] $when:tt at_if($test:expr, $name:literal, $offset:expr, $key:literal) { $($block:tt)* }) => {
        let jump = $crate::under!($when if $test { Some($cx.jump_to($name, $crate::int($offset))?) } else { None });
        $crate::each_step!(read_step [$cx $wire] $when $($block)*);
        if let Some(jump) = jump {
            $wire.keep($key, $cx.jump_back(jump)?);
        }
    };
    ([$cx:ident $wire:ident] [] spellings($key:literal) { $($block:tt)* }) => {
        let outer = $cx.open_spellings();
        $crate::each_step!(read_step [$cx $wire] [] $($block)*);
        $wire.keep($key, $cx.close_spellings(outer));
    };
    ([$cx:ident $($_:tt)*] [] open_heap($heap:ident)) => { let $heap = $cx.open_heap(); };
    ([$cx:ident $($_:tt)*] [] open_heap($heap:ident, stable)) => { let $heap = $cx.open_stable_heap(); };
    ([$cx:ident $($_:tt)*] [] heap($heap:ident, $size:expr, $key:literal $(, $fixed:ident)?)) => { let $heap = $cx.heap($heap, $size)?; };
    ([$cx:ident $wire:ident] [] close_heap($heap:ident, $key:literal)) => { $wire.keep($key, $cx.close_heap($heap)?); };
    ([$cx:ident $wire:ident] [] close_heap($heap:ident, $key:literal, $shared:literal)) => {
        let [gaps, shared] = $cx.close_stable_heap($heap)?;
        $wire.keep($key, gaps);
        $wire.keep($shared, shared);
    };
}
