//! Links and pictures lead somewhere, and a page needs no network.

use std::fs;
use std::path::PathBuf;

use pulldown_cmark::{Event, Tag, TagEnd};

use super::assert_none;
use super::page::{Page, book};

struct Link {
    target: String,
    /// Whether a browser loads it without a click.
    loaded: bool,
    offset: usize,
}

fn attributes<'a>(html: &'a str, name: &str) -> Vec<&'a str> {
    let opening = format!(" {name}=");
    let values = html.split(&opening).skip(1);
    values.filter_map(|rest| rest.split(['"', '\'']).nth(1)).collect()
}

fn links(page: &Page) -> Vec<Link> {
    let mut links = Vec::new();
    for (event, place) in page.events() {
        let mut add = |target: &str, loaded| {
            links.push(Link { target: target.to_owned(), loaded, offset: place.start });
        };
        match event {
            Event::Start(Tag::Link { dest_url, .. }) => add(&dest_url, false),
            Event::Start(Tag::Image { dest_url, .. }) => add(&dest_url, true),
            Event::Html(html) | Event::InlineHtml(html) => {
                attributes(&html, "src").iter().for_each(|to| add(to, true));
                attributes(&html, "href").iter().for_each(|to| add(to, !html.contains("<a ")));
            }
            _ => {}
        }
    }
    links
}

/// The ids that mdBook and GitHub give a page's headings.
fn anchors(page: &Page) -> Vec<String> {
    let (mut anchors, mut heading) = (Vec::new(), String::new());
    for (event, _) in page.events() {
        match event {
            Event::Start(Tag::Heading { id, .. }) => {
                anchors.extend(id.map(|id| id.to_string()));
                heading.clear();
            }
            Event::Text(text) | Event::Code(text) => heading.push_str(&text),
            Event::End(TagEnd::Heading(_)) => {
                let mut plain = heading.trim().to_lowercase().replace(' ', "-");
                plain.retain(|c| c.is_alphanumeric() || "-_".contains(c));
                let numbered = (1..).map(|n| format!("{plain}-{n}"));
                let mut choices = [plain.clone()].into_iter().chain(numbered);
                anchors.extend(choices.find(|id| !anchors.contains(id)));
            }
            Event::Html(html) | Event::InlineHtml(html) => {
                anchors.extend(attributes(&html, "id").into_iter().map(str::to_owned));
            }
            _ => {}
        }
    }
    anchors
}

fn follow(page: &Page, link: &Link) -> Result<(), &'static str> {
    if link.target.contains("//") {
        return if link.loaded { Err("is fetched from the network") } else { Ok(()) };
    }
    let (path, anchor) = link.target.split_once('#').unwrap_or((&link.target, ""));
    let path = if path.is_empty() { page.path.clone() } else { page.beside(path) };
    let path = path.canonicalize().map_err(|_| "leads to no file")?;
    if page.path.starts_with(book()) && !path.starts_with(book().canonicalize().unwrap()) {
        return Err("leads out of the book, so the built book lacks it");
    }
    if !anchor.is_empty() && !anchors(&Page::read(path)).iter().any(|id| id == anchor) {
        return Err("leads to no heading");
    }
    Ok(())
}

#[test]
fn every_link_and_picture_resolves_offline() {
    let mut faults = Vec::new();
    for page in Page::all() {
        for link in links(&page) {
            if let Err(why) = follow(&page, &link) {
                faults.push(page.fault(link.offset, &format!("`{}` {why}", link.target)));
            }
        }
    }
    assert_none(&faults);
    let settings = fs::read_to_string(book().with_file_name("book.toml")).unwrap();
    assert!(!settings.contains("mathjax"), "mdBook fetches MathJax from the network");
}

#[test]
fn the_summary_lists_every_page() {
    let summary = Page::read(book().join("SUMMARY.md"));
    let listed: Vec<PathBuf> =
        links(&summary).iter().map(|link| summary.beside(&link.target)).collect();
    let mut pages = Page::all();
    pages.retain(|page| page.path.starts_with(book()) && page.path != summary.path);
    pages.retain(|page| !listed.contains(&page.path));
    assert_none(&pages.iter().map(|page| page.fault(0, "not in SUMMARY.md")).collect::<Vec<_>>());
}
