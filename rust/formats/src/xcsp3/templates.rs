//! What holds constraints: `<block>`, and `<group>` and `<slide>` with their templates.

use super::builder::{Builder, NODE};
use super::constraints::{Post, poster};
use super::cursor::Cursor;
use super::item::Item;
use super::xml::{Stream, Tag};
use crate::error::Read;

struct Template<'t, 'a> {
    tag: &'t Tag<'a>,
    post: Post<'a>,
    /// One more than the highest parameter.
    named: usize,
    /// Whether it has `%...`.
    takes_more: bool,
}

impl<'t, 'a> Template<'t, 'a> {
    fn new(tag: &'t Tag<'a>, post: Post<'a>) -> Self {
        let mut template = Self { tag, post, named: 0, takes_more: false };
        for parameter in tag.texts().flat_map(|text| text.split('%').skip(1)) {
            match Cursor::new(parameter, 0).natural() {
                Ok(position) => template.named = template.named.max(position + 1),
                Err(_) => template.takes_more = true,
            }
        }
        template
    }
}

/// One of the lists that a window slides over.
struct Track {
    items: Vec<Item>,
    stride: usize,
    width: usize,
}

impl<'a> Builder<'a> {
    pub fn read_constraints(&mut self, stream: &mut Stream<'a>) -> Read {
        let mut open_blocks = 0;
        loop {
            match stream.next_child()? {
                None if open_blocks == 0 => return Ok(()),
                None => open_blocks -= 1,
                Some(tag) if tag.name == "block" => {
                    self.budget.spend(8)?;
                    tag.finish()?;
                    open_blocks += 1;
                }
                Some(tag) => self.read_constraint(tag, stream)?,
            }
        }
    }

    fn read_constraint(&mut self, tag: Tag<'a>, stream: &mut Stream<'a>) -> Read {
        self.offset = tag.offset;
        match tag.name {
            "group" => tag.finish().and_then(|()| self.group(&tag, stream)),
            "slide" => self.slide(stream.fill(tag)?),
            _ => {
                let post = poster(&tag, "constraints")?;
                let tag = stream.fill(tag)?;
                self.state(&tag, post)?;
                tag.finish()
            }
        }
    }

    fn group(&mut self, group: &Tag, stream: &mut Stream<'a>) -> Read {
        let tag = stream.next_child()?.ok_or_else(|| group.fault("needs a template"))?;
        let post = poster(&tag, "group")?;
        let tag = stream.fill(tag)?;
        let template = Template::new(&tag, post);
        let mut is_used = false;
        while let Some(args) = stream.next_child()? {
            if args.name != "args" {
                return Err(args.unsupported_in("group"));
            }
            self.offset = args.offset;
            let args = stream.fill(args)?;
            let steps = self.compile(args.text())?;
            args.finish()?;
            let mut arguments = self.run(&steps, false)?;
            for argument in arguments.iter_mut().filter(|item| matches!(item, Item::Sum(_))) {
                // Closed, it costs nothing to use many times.
                *argument = Item::Expr(self.expr(argument.clone())?);
            }
            self.instantiate(&template, arguments)?;
            if !std::mem::replace(&mut is_used, true) {
                tag.finish()?;
            }
        }
        if is_used { Ok(()) } else { Err(group.fault("needs <args>")) }
    }

    fn slide(&mut self, mut slide: Tag<'a>) -> Read {
        let tag = slide.children.pop().ok_or_else(|| slide.fault("needs a template"))?;
        let template = Template::new(&tag, poster(&tag, "slide")?);
        let is_circular = slide.setting("circular", false)?;
        let usual_width = if slide.children.len() == 1 { template.named } else { 1 };
        let mut tracks = Vec::new();
        self.takes_symbols = true;
        for list in slide.all("list") {
            let items = self.list(list)?.into_iter().map(Item::Expr).collect();
            let (stride, width) =
                (list.setting("offset", 1)?, list.setting("collect", usual_width)?);
            if stride == 0 || width == 0 {
                return Err(list.fault("needs an offset and a window of at least 1"));
            }
            tracks.push(Track { items, stride, width });
        }
        slide.finish()?;
        let windows = |Track { items, stride, width }: &Track| {
            let starts = items.len().saturating_sub(if is_circular { 0 } else { width - 1 });
            starts.div_ceil(*stride)
        };
        let count = tracks.iter().map(windows).min().ok_or_else(|| slide.fault("needs <list>"))?;
        let width = tracks.iter().map(|track| track.width).fold(0, usize::saturating_add);
        self.foresee(count, width.saturating_mul(2).saturating_add(NODE))?;
        for window in 0..count {
            self.expand(width)?;
            let arguments = tracks.iter().flat_map(|Track { items, stride, width }| {
                (0..*width).map(move |place| items[(window * stride + place) % items.len()].clone())
            });
            self.instantiate(&template, arguments.collect())?;
            if window == 0 {
                tag.finish()?;
            }
        }
        Ok(())
    }

    fn instantiate(&mut self, template: &Template<'_, 'a>, mut arguments: Vec<Item>) -> Read {
        // Among the unnamed arguments, the list that takes a hole decides what it means.
        if !template.takes_more || arguments.iter().take(template.named).any(Item::is_hole) {
            arguments.retain(|argument| !argument.is_hole());
        }
        if !template.takes_more || arguments.len() < template.named {
            self.require_count("arguments of the template", template.named, arguments.len())?;
        }
        (self.arguments, self.first_unnamed) = (arguments, Some(template.named));
        self.state(template.tag, template.post)?;
        (self.arguments, self.first_unnamed) = (Vec::new(), None);
        Ok(())
    }
}
