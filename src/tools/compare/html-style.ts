export const STYLE = `
:root { color-scheme: light dark; --page: #f5f6f7; --card: #fff; --line: #e2e6e9; --text: #17242b; --muted: #5c6b74;
  --good: #1b7a45; --bad: #b92d2d; --rest: #b6c0c6 }
@media (prefers-color-scheme: dark) { :root { --page: #0f1417; --card: #171e22; --line: #283339; --text: #e3e9ec;
  --muted: #93a3ac; --good: #5cc98c; --bad: #f58b86; --rest: #4a5961 } }
* { box-sizing: border-box }
body { max-width: 1080px; margin: 0 auto; padding: 32px 16px; background: var(--page); color: var(--text);
  font: 14px/1.5 -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif; font-variant-numeric: tabular-nums }
h1 { margin: 0; font-size: 24px } h2 { margin: 32px 0 10px; font-size: 17px } h3 { margin: 0 0 10px; font-size: 14px }
p { margin: 6px 0 } .muted, th { color: var(--muted) }
section { min-width: 0; margin-bottom: 12px; padding: 16px; overflow-x: auto; background: var(--card);
  border: 1px solid var(--line); border-radius: 10px }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 420px), 1fr)); gap: 0 12px }
section .pair { gap: 12px 32px; align-items: start }
pre, code { font: 12.5px/1.5 ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace }
pre { margin: 0 0 12px; color: var(--muted); white-space: pre-wrap; overflow-wrap: anywhere }
.chart { display: grid; grid-template-columns: auto 1fr minmax(64px, auto); gap: 0 12px; align-items: center; line-height: 27px }
.track { display: flex; height: 14px } .value { text-align: right; white-space: nowrap }
.plain { background: #17909a } .enumerate { background: #3f74e0 } .check { background: #e08a2e }
.join { background: #9a5fd6 } .rest { background: var(--rest) }
.legend { color: var(--muted) } .legend span { margin-right: 16px; white-space: nowrap }
.legend i { display: inline-block; width: 10px; height: 10px; margin-right: 6px; border-radius: 2px }
.best { color: var(--good); font-weight: 650 } .failed { color: var(--bad) }
table { width: 100%; border-collapse: collapse } th { font-size: 12px; font-weight: 500 }
th, td { height: 27px; padding: 0 6px; text-align: right; white-space: nowrap } td { border-top: 1px solid var(--line) }
tr > :first-child { padding-left: 0; text-align: left }
.moves { width: auto; margin: 10px 0 } .moves tr > * { padding-right: 28px; text-align: left }
`;
