// Every command, with its arguments and flags, as its help lists them.
import { outputOf, wwx } from "../../support/projects.js";

function termsUnder(heading, help) {
  const section = help.split(`\n${heading}:\n`)[1]?.split("\n\n")[0] ?? "";
  return [...section.matchAll(/^ {2}(\S.*?)(?: {2}|$)/gm)].map(([, term]) => term);
}

export async function commands(path = []) {
  const help = await outputOf(wwx([...path, "--help"]));
  const flags = termsUnder("Options", help).filter((flag) => flag !== "-h, --help");
  let text = `${[help.match(/^Usage: (.*)/)[1], ...flags].join("\n  ")}\n`;
  for (const term of termsUnder("Commands", help)) {
    const [name] = term.split(/[ |]/);
    if (name !== "help") text += await commands([...path, name]);
  }
  return text;
}
