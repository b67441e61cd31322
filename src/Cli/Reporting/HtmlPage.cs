using System.Globalization;
using System.Net;
using System.Text;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Reporting;

/// <summary>
/// One page that needs no other file. It takes only plain text, which it escapes, so no name can become markup.
/// </summary>
internal sealed class HtmlPage(string title)
{
    private const string SecurityPolicy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

    private const string Style = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #27313b; background: #fff; }
        body { max-width: 880px; margin: 32px auto; padding: 0 20px; }
        h1 { font-size: 27px; margin: 0 0 14px; }
        h2 { font-size: 19px; margin: 32px 0 8px; padding-top: 12px; border-top: 1px solid #dde2e7; }
        h3 { font: 600 14px ui-monospace, monospace; margin: 20px 0 6px; }
        h1, h3, p, td:first-child { overflow-wrap: anywhere; }
        p { margin: 8px 0; }
        p.good, p.doubt, p.bad { padding: 9px 14px; border-left: 5px solid; }
        p.good { background: #e9f6f0; border-color: #009e73; }
        p.doubt { background: #fdf5e3; border-color: #e69f00; }
        p.bad { background: #fbece2; border-color: #d55e00; }
        p.note { color: #5d6975; font-size: 13px; }
        div { overflow-x: auto; }
        table { border-collapse: collapse; margin: 8px 0; font-size: 14px; font-variant-numeric: tabular-nums; }
        th, td { padding: 4px 0 4px 22px; text-align: right; white-space: nowrap; border-bottom: 1px solid #e8ecef; }
        th { font-weight: 600; color: #5d6975; }
        th:first-child, td:first-child { padding-left: 0; text-align: left; white-space: pre-wrap; min-width: 120px; }
        img { display: block; width: 100%; margin: 8px 0; }
        """;

    private readonly StringBuilder body = new();

    public void Heading(string text) => Element("h2", text);

    public void Subheading(string text) => Element("h3", text);

    /// <param name="text">What it says.</param>
    /// <param name="kind">One of the style's classes, or none.</param>
    public void Paragraph(string text, string? kind = null) => Element("p", text, kind);

    /// <summary>A table whose first row is its header.</summary>
    public void Table(IEnumerable<string[]> rows)
    {
        body.Append("<div><table>\n");
        foreach (var (i, row) in rows.Index())
        {
            body.Append("<tr>");
            Array.ForEach(row, cell => Element(i == 0 ? "th" : "td", cell));
            body.Append("</tr>\n");
        }

        body.Append("</table></div>\n");
    }

    public void Picture(byte[] png, string description)
    {
        var source = $"data:image/png;base64,{Convert.ToBase64String(png)}";
        body.Append(CultureInfo.InvariantCulture, $"<img alt=\"{Escaped(description)}\" src=\"{source}\">\n");
    }

    public override string ToString() => $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="{SecurityPolicy}">
        <title>{Escaped(title)}</title>
        <style>
        {Style}
        </style>
        </head>
        <body>
        <h1>{Escaped(title)}</h1>
        {body}</body>
        </html>

        """;

    private static string Escaped(string text) => WebUtility.HtmlEncode(UserText.Printable(text));

    private void Element(string tag, string text, string? kind = null)
    {
        var attributes = kind is null ? "" : $" class=\"{kind}\"";
        var lineEnd = tag is "th" or "td" ? "" : "\n";
        body.Append(CultureInfo.InvariantCulture, $"<{tag}{attributes}>{Escaped(text)}</{tag}>{lineEnd}");
    }
}
