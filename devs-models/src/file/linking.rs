//! Finds the far end of each link, and routes its couplings through the levels between.

use std::collections::HashMap;

use devs_core::{Limit, suggest};
use indexmap::IndexSet;

use super::additions::Additions;
use super::build::Carrier;
use super::effort::{self, Effort};
use super::layout::{Form, Layout, Layouts, Planned};
use super::plan::{Aim, Link, Links, Target};
use super::wiring::End;
use crate::reader::{FileError, Place};

/// A member of one instance of a coupled type. The root is instance 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub(super) instance: usize,
    pub(super) member: usize,
}

struct Instance {
    layout: usize,
    parent: Option<Site>,
    depth: usize,
}

/// Every link of a model. It is empty, and costs nothing, if no block asks for one.
#[derive(Default)]
pub(super) struct Linkage<'a> {
    pub(super) links: HashMap<Site, Links<'a>>,
    pub(super) additions: HashMap<usize, Additions<'a>>,
    /// The instance that each coupled member is.
    pub(super) inner: HashMap<Site, usize>,
}

struct Linker<'a> {
    layouts: &'a Layouts<'a>,
    instances: Vec<Instance>,
    /// Where each port's couplings lead, for the layouts that have been asked.
    onward: HashMap<usize, HashMap<End, Vec<End>>>,
    /// The first block that asked for each role's [`Aim::First`].
    firsts: HashMap<&'static str, Site>,
    /// How many targets each block has so far in each role.
    counts: HashMap<(Site, &'static str), usize>,
    linkage: Linkage<'a>,
    effort: Effort,
}

pub(super) fn trace<'a>(layouts: &'a Layouts<'a>) -> Result<Linkage<'a>, FileError> {
    if layouts.root().size.links == 0 {
        return Ok(Linkage::default());
    }
    let instances = vec![Instance { layout: layouts.all.len() - 1, parent: None, depth: 0 }];
    let (onward, firsts, counts, linkage, effort) = Default::default();
    let mut linker = Linker { layouts, instances, onward, firsts, counts, linkage, effort };
    let (mut clients, mut instance) = (Vec::new(), 0);
    while let Some(depth) = linker.instances.get(instance).map(|found| found.depth + 1) {
        for (member, found) in linker.layout(instance).members.iter().enumerate() {
            let site = Site { instance, member };
            match &found.part.form {
                &Form::Coupled(layout) => {
                    linker.linkage.inner.insert(site, linker.instances.len());
                    linker.instances.push(Instance { layout, parent: Some(site), depth });
                }
                Form::Block(block) if !block.plan.links.is_empty() => clients.push((site, block)),
                _ => {}
            }
        }
        instance += 1;
    }
    for (site, block) in clients {
        for link in &block.plan.links {
            linker.link(site, link)?;
        }
    }
    Ok(linker.linkage)
}

impl<'a> Linker<'a> {
    fn layout(&self, instance: usize) -> &'a Layout<'a> {
        &self.layouts.all[self.instances[instance].layout]
    }

    fn block(&self, site: Site) -> Option<&'a Planned<'a>> {
        match &self.layout(site.instance).members[site.member].part.form {
            Form::Block(block) => Some(block),
            _ => None,
        }
    }

    fn name(&self, site: Site) -> String {
        self.layout(site.instance).name(site.member).into_owned()
    }

    fn path(&self, site: Site) -> String {
        let outward =
            std::iter::successors(Some(site), |site| self.instances[site.instance].parent);
        let mut names: Vec<String> = outward.map(|site| self.name(site)).collect();
        names.reverse();
        names.join(".")
    }

    fn offer(&self, site: Site, role: &str) -> Option<&'a dyn std::any::Any> {
        let offers = &self.block(site)?.plan.offers;
        offers.iter().find(|(offered, _)| *offered == role).map(|(_, info)| &**info)
    }

    fn link(&mut self, client: Site, link: &'a Link) -> Result<(), FileError> {
        let (role, mut targets) = (link.role, IndexSet::new());
        match &link.aim {
            Aim::Named(paths) => {
                for (path, place) in paths {
                    for site in self.find(client, path, place)? {
                        self.check(client, site, link, place)?;
                        if !targets.insert(site) {
                            return Err(place.error(format!(
                                "`{}` is named twice: remove one",
                                self.name(site)
                            )));
                        }
                    }
                }
            }
            Aim::First => {
                let first = *self.firsts.entry(role).or_insert(client);
                targets.extend((first != client).then_some(first));
                let path = self.path(client);
                self.effort.spend(effort::of_text(&path), &link.place)?;
                self.linkage.links.entry(client).or_default().path = path;
            }
            Aim::Downstream(output) => {
                for site in self.downstream(client, output, link)? {
                    self.check(client, site, link, &link.place)?;
                    targets.insert(site);
                }
            }
        }
        if link.is_single && targets.len() != 1 {
            let count = targets.len();
            return Err(link.place.error(match &link.aim {
                Aim::Named(_) | Aim::First => format!("this names {count} components: name one"),
                Aim::Downstream(output) => format!(
                    "`{}.{output}` leads to {count} components that give a `{role}` link: couple it to one",
                    self.name(client)
                ),
            }));
        }
        // A block whose links find nothing is still built as one that has links.
        self.linkage.links.entry(client).or_default();
        let count = self.counts.entry((client, role)).or_default();
        let earlier = std::mem::replace(count, *count + targets.len());
        for (own_number, site) in (earlier + 1..).zip(targets) {
            let clients = &mut self.linkage.links.entry(site).or_default().clients;
            let known = clients.iter().position(|(known, _)| *known == role).unwrap_or_else(|| {
                clients.push((role, 0));
                clients.len() - 1
            });
            let number = clients[known].1;
            clients[known].1 += 1;
            if number.max(own_number) > Limit::Ports.size() {
                return Err(link.place.error(format!(
                    "a component has too many links of a kind: share them out, {}",
                    Limit::Ports.advice()
                )));
            }
            let (name, info) = (self.name(site), self.offer(site, role).unwrap_or(&()));
            let target = Target { role, name, info };
            self.linkage.links.entry(client).or_default().targets.push(target);
            for wire in &link.wires {
                let own = (client, wire.own.replace('#', &own_number.to_string()));
                let theirs = (site, wire.theirs.replace('#', &(number + 1).to_string()));
                let (from, to) = if wire.is_outward { (own, theirs) } else { (theirs, own) };
                self.route(from, to, wire.carrier, &link.place)?;
            }
        }
        Ok(())
    }

    fn check(
        &mut self,
        client: Site,
        site: Site,
        link: &Link,
        place: &Place,
    ) -> Result<(), FileError> {
        let is_offered = self.offer(site, link.role).is_some();
        let (name, role) = (self.name(site), link.role);
        self.effort.spend(1 + effort::of_text(&name), place)?;
        match self.block(site).map(|block| block.kind.name()) {
            _ if site == client => Err(place.error(format!("`{name}` cannot be linked to itself: choose another component"))),
            _ if is_offered => Ok(()),
            Some(kind) => Err(place.error(format!("`{name}` has the type `{kind}`, which gives no `{role}` link: choose another component"))),
            None => Err(place.error(format!("`{name}` is not a block, so it gives no `{role}` link: choose a block"))),
        }
    }

    /// The first name of the path is looked for among the client's siblings, and then outward.
    fn find(&self, client: Site, path: &[String], place: &Place) -> Result<Vec<Site>, FileError> {
        let outward =
            || std::iter::successors(Some(client), |site| self.instances[site.instance].parent);
        let members = |instance: usize, name: &str| {
            Some(self.layout(instance).find(name)?.map(move |member| Site { instance, member }))
        };
        let unknown = |name: &str, instances: &mut dyn Iterator<Item = usize>| {
            let layouts = instances.map(|instance| self.layout(instance));
            let mut known = Vec::new();
            for layout in layouts {
                if let Some((array, _)) = layout.spec.find_copies(name).next() {
                    let (array, count) =
                        (&layout.spec.component_names[array], layout.copies[array].len());
                    return place
                        .error(format!("there is no `{name}`: the `n` of `{array}` is {count}"));
                }
                known.extend(&layout.spec.component_names);
            }
            place.error(format!("unknown component `{name}`: {}", suggest(name, known)))
        };
        // A block may share its name with the one that it means, further out.
        let found = outward().filter_map(|site| members(site.instance, &path[0]));
        let mut found = found.map(Iterator::collect::<Vec<Site>>);
        let mut sites = found
            .next()
            .ok_or_else(|| unknown(&path[0], &mut outward().map(|site| site.instance)))?;
        if sites == [client] {
            sites = found.next().unwrap_or(sites);
        }
        for name in &path[1..] {
            let mut deeper = Vec::new();
            for site in sites {
                let &instance = self.linkage.inner.get(&site).ok_or_else(|| {
                    place.error(format!(
                        "`{}` holds no components: end the path there",
                        self.name(site)
                    ))
                })?;
                deeper.extend(
                    members(instance, name)
                        .ok_or_else(|| unknown(name, &mut [instance].into_iter()))?,
                );
            }
            sites = deeper;
        }
        Ok(sites)
    }

    /// The atomic models that an output leads to, in the order of the couplings.
    fn downstream(
        &mut self,
        client: Site,
        output: &str,
        link: &Link,
    ) -> Result<Vec<Site>, FileError> {
        let outputs = |site: Site, layout: &'a Layout<'a>| {
            &layout.members[site.member].part.ports.outputs.names
        };
        let start = |site: Site, port| {
            (site.instance, End { member: Some(site.member), is_input: false, port })
        };
        let port = outputs(client, self.layout(client.instance)).get_index_of(output);
        let mut open: IndexSet<(usize, End)> =
            port.map(|port| start(client, port)).into_iter().collect();
        let (mut sites, mut next) = (Vec::new(), 0);
        while let Some(&(instance, from)) = open.get_index(next) {
            next += 1;
            let layout = self.layout(instance);
            let onward = self.onward.entry(self.instances[instance].layout).or_insert_with(|| {
                let mut onward: HashMap<End, Vec<End>> = HashMap::new();
                layout.couplings.iter().for_each(|c| onward.entry(c.from).or_default().push(c.to));
                onward
            });
            for End { member, port, .. } in onward.get(&from).cloned().unwrap_or_default() {
                self.effort.spend(1, &link.place)?;
                let Some(site) = member.map(|member| Site { instance, member }) else {
                    open.extend(self.instances[instance].parent.map(|parent| start(parent, port)));
                    continue;
                };
                let is_transparent =
                    self.block(site).is_some_and(|block| block.plan.is_transparent);
                if let Some(&inner) = self.linkage.inner.get(&site) {
                    open.insert((inner, End { member: None, is_input: true, port }));
                } else if is_transparent && self.offer(site, link.role).is_none() {
                    open.extend((0..outputs(site, layout).len()).map(|port| start(site, port)));
                } else if site != client {
                    sites.push(site);
                }
            }
        }
        Ok(sites)
    }

    /// Goes up to the lowest instance that holds both ends, and down again.
    fn route(
        &mut self,
        from: (Site, String),
        to: (Site, String),
        carrier: Carrier,
        place: &'a Place,
    ) -> Result<(), FileError> {
        let (mut start, mut end) = (from.clone(), to);
        while start.0.instance != end.0.instance {
            let depth = |site: Site| self.instances[site.instance].depth;
            let is_input = depth(end.0) > depth(start.0);
            let (site, port) = if is_input { &mut end } else { &mut start };
            let (layout, name) = (self.layout(site.instance), self.name(from.0));
            self.effort.spend(effort::LINK + effort::of_text(&name), place)?;
            let additions = self.linkage.additions.entry(site.instance).or_default();
            let crossing = additions.crossing(&from, &name, is_input, layout, carrier);
            if additions.ports.len() > Limit::Ports.size() {
                return Err(place.error(format!(
                    "links would give `{}` too many ports: share them out, {}",
                    layout.spec.name,
                    Limit::Ports.advice()
                )));
            }
            let (inner, own) =
                ((Some(site.member), std::mem::replace(port, crossing.clone())), (None, crossing));
            let (from, to) = if is_input { (own, inner) } else { (inner, own) };
            additions.couple(from, to, carrier, place);
            *site = self.instances[site.instance].parent.unwrap_or(*site);
        }
        self.effort.spend(effort::LINK, place)?;
        let additions = self.linkage.additions.entry(start.0.instance).or_default();
        additions.couple(
            (Some(start.0.member), start.1),
            (Some(end.0.member), end.1),
            carrier,
            place,
        );
        Ok(())
    }
}
