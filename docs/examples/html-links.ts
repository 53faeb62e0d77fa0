// Finds the addresses that an HTML page refers to.
import { type DefaultTreeAdapterTypes as Html, parse } from 'parse5';

/** Absolute and without its fragment. What is no URL stays as it was written. */
export function resolve(reference: string, base?: string): string {
  return URL.canParse(reference, base) ? new URL(reference, base).href.split('#')[0] : reference;
}

function elementsIn(parent: Html.ParentNode): Html.Element[] {
  return parent.childNodes.flatMap((node) => ('attrs' in node ? [node, ...elementsIn(node)] : []));
}

function referencesOf({ attrs }: Html.Element): string[] {
  return attrs.filter(({ name }) => name === 'href' || name === 'src').map(({ value }) => value);
}

/** Every `href` and `src` of the page at `url`. */
export function linksIn(html: string, url: string): string[] {
  // With scripting, the content of <noscript> would be plain text.
  const elements = elementsIn(parse(html, { scriptingEnabled: false }));
  const [base = ''] = elements.filter(({ tagName }) => tagName === 'base').flatMap(referencesOf);
  const from = URL.canParse(base, url) ? resolve(base, url) : url;
  return elements
    .filter(({ tagName }) => tagName !== 'base')
    .flatMap(referencesOf)
    .map((reference) => resolve(reference, from));
}
