//! What each step does when a struct is written.

/// One step of a `write`.
#[doc(hidden)]
#[macro_export]
macro_rules! write_step {
    // Stored fields.
    ([$cx:ident $this:tt $($_:tt)*] [] $name:ident $([$label:literal])?: $form:expr) => {
        $cx.put($crate::label!($name $($label)?), &$this.$name, $form)?;
    };
    ([$cx:ident $this:tt $($_:tt)*] [$holds:tt $text:tt] $name:ident $([$label:literal])?: $form:expr) => {
        match &$this.$name {
            Some(value) if $holds => $cx.put($crate::label!($name $($label)?), value, $form)?,
            None if !$holds => {}
            _ => $cx.misplaced($holds, $text).map_err(|error| error.in_field($crate::label!($name $($label)?)))?,
        }
    };
    ([$cx:ident $($_:tt)*] [] fixed($order:expr $(, $name:ident $([$label:literal])? $(: $type:ty = $value:expr)?)*)) => {
        $($(let $name: $type = $value;)?)*
        $cx.fixed($order, ($($name,)*))?;
    };
    ([$cx:ident $this:tt $left_out:ident $wire:ident] [] trailing($name:ident $([$label:literal])? $(= $default:ident)?: $form:expr)) => {
        if $cx.includes($left_out, const { $crate::bit_of(<Self as $crate::Binary>::TRAILING, $crate::label!($name $($label)?)) }) {
            $cx.put($crate::label!($name $($label)?), &$this.$name, $form)?;
        }
    };
    ([$cx:ident $($_:tt)*] [] tag($name:ident $([$label:literal])? = $value:expr, $agrees:expr)) => {
        $cx.held_tag($crate::label!($name $($label)?), $agrees)?;
    };

    ($env:tt $when:tt ready $names:tt) => {};

    // `let` fields.
    ([$cx:ident $($_:tt)*] $when:tt constants($bytes:literal $($rest:tt)*)) => { $crate::under!($when $cx.append($bytes)); };
    ([$cx:ident $($_:tt)*] $when:tt magic($name:literal, $bytes:literal $($rest:tt)*)) => { $crate::under!($when $cx.append($bytes)); };
    ([$cx:ident $($_:tt)*] $when:tt slot($name:ident $([$label:literal])?, $form:expr)) => {
        let $name = $crate::under!($when $cx.slot($form));
    };
    ([$cx:ident $($_:tt)*] $when:tt offset($name:ident $([$label:literal])?: $type:ty, $form:expr, $base:expr)) => {
        let $name = $crate::under!($when $cx.offset::<$type>($crate::label!($name $($label)?), $form, $crate::int($base))?);
    };
    ($env:tt $when:tt let($name:ident $($rest:tt)*)) => {
        $crate::write_step!($env $when placed($name $($rest)*));
        let $name = *$name;
    };
    ($env:tt $when:tt placed($name:ident $([$label:literal])?: $type:ty, $form:expr, $value:expr)) => {
        $crate::write_step!($env $when placed($name $([$label])?: $type, $form, $value, $crate::label!($name $($label)?)));
    };
    ([$cx:ident $($_:tt)*] $when:tt placed($name:ident $([$label:literal])?: $type:ty, $form:expr, $value:expr, $blamed:expr)) => {
        let $name: $crate::Let<$type> = $crate::under!($when $cx.derived($crate::label!($name $($label)?), $blamed, $form, $crate::int($value))?);
    };
    ([$cx:ident $($_:tt)*] $when:tt string($name:ident $([$label:literal])?, $form:expr, $value:expr)) => {
        let $name = $crate::under!($when $cx.derived_bytes($crate::label!($name $($label)?), $form, $value)?);
    };
    ($env:tt $when:tt expect($name:ident $([$label:literal])?: $type:ty, $form:expr, $value:expr, $verdict:expr $(, $blamed:literal)?)) => {
        $crate::write_step!($env $when let($name $([$label])?: $type, $form, $value $(, $blamed)?));
    };
    ([$cx:ident $this:tt $left_out:ident $wire:ident] $when:tt tolerate($name:ident $([$label:literal])?: $type:ty, $form:expr, $value:expr, $verdict:expr $(, $blamed:literal)?)) => {
        let kept = $verdict.kept($wire.get($crate::label!($name $($label)?)), None);
        $crate::write_step!([$cx] $when let($name $([$label])?: $type, $form, kept.or($crate::int($value)) $(, $blamed)?));
    };
    ($env:tt $when:tt verify $args:tt) => {};
    ($env:tt $when:tt verify_string $args:tt) => {};
    ([$cx:ident $this:tt $left_out:ident $($wire:ident)?] $when:tt checksum($name:ident $([$label:literal])?, $form:expr, $sum:expr, $range:expr, $zeroed:expr, $verdict:expr $(, $key:literal)*)) => {
        $crate::under!($when $cx.checksum(&$name, $form, $sum, $range, &$zeroed, $crate::write_step!(@kept [$($wire)?] $verdict $(, $key)*)));
    };
    ([$cx:ident $($_:tt)*] [] last_checksum($name:ident $([$label:literal])?, $form:expr, $sum:expr, $range:expr, $verdict:expr)) => {
        $cx.last_checksum(&$name, $form, $sum, $range);
    };
    (@kept $wire:tt $verdict:expr) => { $crate::Tolerated::NONE };
    (@kept [$wire:ident] $verdict:expr, $key:tt $(, $expected:tt)?) => { $verdict.kept($wire.get($key), None $(.or($wire.get($expected)))?) };
    ([$cx:ident $($_:tt)*] $when:tt quirk($name:ident $([$label:literal])?, $key:literal, $found:expr, $chosen:expr)) => {
        let $name: bool = $crate::under!($when $cx.quirk($chosen));
    };
    ([$cx:ident $($_:tt)*] $when:tt bits($word:ident, $label:literal, $form:expr)) => {
        let $word = $crate::under!($when $cx.word($form));
    };

    // Conditions, checks and offsets.
    ($env:tt $when:tt if($text:literal, $test:expr $(, $has:expr)?) $block:tt) => {
        $crate::write_step!($env $when if(holds = $text, $test $(, $has)?) $block);
    };
    ([$cx:ident $($env:tt)*] $when:tt if($holds:ident = $text:literal, $test:expr $(, $has:expr)?) { $($block:tt)* }) => {
        let $holds: bool = $crate::under!($when {
            let holds = $test;
            $(let holds = $cx.branch(holds, $has);)?
            holds
        });
        $crate::each_step!(write_step [$cx $($env)*] [$holds $text] $($block)*);
    };
    ($env:tt $when:tt under($holds:tt) { $($block:tt)* }) => { $crate::each_step!(write_step $env [$holds ""] $($block)*); };
    ([$cx:ident $($_:tt)*] $when:tt check($test:expr, $field:literal, $at:expr, [$($name:literal: $value:expr),*], $verdict:expr)) => {
        $crate::under!($when if !$test {
            $cx.look().check(false, $field, 0, &[$(($name, $crate::int($value))),*], $verdict)?;
        });
    };
    ([$cx:ident $this:tt $left_out:ident $wire:ident] $when:tt was($name:ident, $key:literal, $value:expr)) => {
        let $name = $crate::Kept::was($wire.get($key));
    };
    ($env:tt $when:tt warn $args:tt) => {};
    ($env:tt $when:tt reading($action:expr)) => {};
    ($env:tt $when:tt writing($action:expr)) => { $crate::under!($when { $action; }); };
    ($env:tt $when:tt both($action:expr)) => { $crate::under!($when { $action; }); };
    ([$cx:ident $($_:tt)*] $when:tt look($name:ident)) => { let $name = $cx.look(); };
    ([$cx:ident $($_:tt)*] $when:tt mark($name:ident)) => { let $name = $cx.mark(); };
    ($env:tt $when:tt spot $args:tt) => {};
    ([$cx:ident $($_:tt)*] $when:tt reach($name:ident)) => { let $name = $cx.reach($name); };

    // Regions, padding and data that is stored elsewhere.
    ([$cx:ident $($env:tt)*] $when:tt exact($name:literal, $size:expr) { $($block:tt)* }) => {
        let region = $crate::under!($when $cx.open($size));
        $crate::each_step!(write_step [$cx $($env)*] $when $($block)*);
        $crate::under!($when $cx.close_exact($name, region)?);
    };
    ($env:tt $when:tt region $args:tt $block:tt) => { $crate::write_step!(@region close_tail $env $when $args $block); };
    ($env:tt $when:tt padded $args:tt $block:tt) => { $crate::write_step!(@region close_padded $env $when $args $block); };
    (@region $close:ident [$cx:ident $this:tt $left_out:ident $wire:ident] $when:tt ($name:literal, $size:expr, $key:literal) { $($block:tt)* }) => {
        let region = $crate::under!($when $cx.open($size));
        $crate::each_step!(write_step [$cx $this $left_out $wire] $when $($block)*);
        $crate::under!($when $cx.$close($name, region, $wire.get($key))?);
    };
    ([$cx:ident $this:tt $left_out:ident $wire:ident] $when:tt skip($how:ident, $key:literal $(, $argument:expr)*)) => {
        $crate::under!($when $cx.$how($key $(, $argument)*, $wire.get($key))?);
    };
    ($env:tt $when:tt footer($handle:ident, $name:literal, $size:expr) $block:tt) => {
        $crate::write_step!(@footer $env $when $handle $name $block Some($size));
    };
    ($env:tt $when:tt footer($handle:ident, $name:literal, $signature:literal, $within:literal) $block:tt) => {
        $crate::write_step!(@footer $env $when $handle $name $block None);
    };
    (@footer [$cx:ident $($env:tt)*] $when:tt $handle:ident $name:tt { $($block:tt)* } $size:expr) => {
        let $handle = $crate::under!($when $cx.open_footer($size));
        $crate::each_step!(write_step [$cx $($env)*] $when $($block)*);
        let $handle = $crate::under!($when $cx.close_footer($name, $handle)?);
    };
    ([$cx:ident $($_:tt)*] $when:tt pass($handle:ident)) => { $crate::under!($when $cx.pass_footer($handle)); };
    ([$cx:ident $($env:tt)*] [] later() { $($block:tt)* }) => {
        let resume = $cx.open_later();
        $crate::each_step!(write_step [$cx $($env)*] [] $($block)*);
        $cx.close_later(resume);
    };
    ([$cx:ident $this:tt $left_out:ident $wire:ident] $when:tt at($name:literal, $offset:expr, $key:literal $(, $field:ident)?) { $($block:tt)* }) => {
        let jump = $crate::under!($when $crate::write_step!(@jump $cx $wire.get($key), $name, $offset $(, $field)?));
        $crate::each_step!(write_step [$cx $this $left_out $wire] $when $($block)*);
        $crate::under!($when $cx.jump_back(jump, $wire.get($key)));
    };
    ([$cx:ident $this:tt $left_out:ident $wire:ident] $when:tt at_if($test:expr, $name:literal, $offset:expr, $key:literal) { $($block:tt)* }) => {
        let jump = $crate::under!($when if $test { Some($crate::write_step!(@jump $cx $wire.get($key), $name, $offset)) } else { $cx.stay($wire.get($key)); None });
        $crate::each_step!(write_step [$cx $this $left_out $wire] $when $($block)*);
        if let Some(jump) = jump {
            $cx.jump_back(jump, $wire.get($key));
        }
    };
    (@jump $cx:ident $kept:expr, $name:tt, $offset:expr) => { $cx.jump_to($name, $crate::int($offset), $kept)? };
    (@jump $cx:ident $kept:expr, $name:tt, $offset:expr, $field:ident) => { $cx.follow($field, $kept) };
    ([$cx:ident $this:tt $left_out:ident $wire:ident] [] spellings($key:literal) { $($block:tt)* }) => {
        let outer = $cx.open_spellings($wire.get($key));
        $crate::each_step!(write_step [$cx $this $left_out $wire] [] $($block)*);
        $cx.close_spellings(outer);
    };
    ([$cx:ident $($_:tt)*] [] open_heap($heap:ident)) => { let $heap = $cx.open_heap(); };
    ([$cx:ident $($_:tt)*] [] open_heap($heap:ident, stable)) => { let $heap = $cx.open_stable_heap(); };
    ([$cx:ident $this:tt $left_out:ident $wire:ident] [] heap($heap:ident, $size:expr, $key:literal)) => {
        let $heap = $cx.heap($heap, $size, $wire.get($key))?;
    };
    ([$cx:ident $this:tt $left_out:ident $wire:ident] [] heap($heap:ident, $size:expr, $key:literal, fixed)) => {
        let $heap = $cx.fixed_heap($heap, $size, $wire.get($key))?;
    };
    ([$cx:ident $this:tt $left_out:ident $wire:ident] [] close_heap($heap:ident, $key:literal)) => { $cx.close_heap($heap, $wire.get($key)); };
    ([$cx:ident $this:tt $left_out:ident $wire:ident] [] close_heap($heap:ident, $key:literal, $shared:literal)) => {
        $cx.close_stable_heap($heap, $wire.get($key), $wire.get($shared))?;
    };
}
