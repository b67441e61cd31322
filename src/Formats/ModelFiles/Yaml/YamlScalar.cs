using YamlDotNet.Core;

namespace CompositeOpt.Formats.ModelFiles.Yaml;

/// <summary>A piece of text in a YAML file, each character of which can be traced to its line and column.</summary>
internal sealed class YamlScalar(YamlSource source, int start, string text, ScalarStyle style) : YamlItem(source, start)
{
    private int[]? positions;

    public string Text { get; } = text;

    public override bool IsEmpty =>
        string.IsNullOrWhiteSpace(Text) || (style == ScalarStyle.Plain && Text is "~" or "null");

    /// <summary>The place of a character of <see cref="Text"/>, or of its end.</summary>
    public SourceLocation Locate(int offset)
    {
        positions ??= Align();
        return Source.Locate(positions[offset]);
    }

    // Folding and indentation change only white space, so the other characters of the text and of the file pair off in
    // order, apart from quotes and escapes.
    private int[] Align()
    {
        var file = Source.Text;
        var at = FirstPosition();
        var aligned = new int[Text.Length + 1];
        for (var i = 0; i < Text.Length; i++)
        {
            aligned[i] = at;
            if (char.IsWhiteSpace(Text[i]))
                continue;
            while (at < file.Length && char.IsWhiteSpace(Read(at, out var blank)))
                at += blank;
            aligned[i] = at;
            if (at < file.Length)
            {
                Read(at, out var width);
                at += width;
            }
        }

        aligned[^1] = at;
        return aligned;
    }

    private int FirstPosition()
    {
        var file = Source.Text;
        var at = Start;
        while (at < file.Length && file[at] is '&' or '!')
        {
            while (at < file.Length && !char.IsWhiteSpace(file[at]))
                at++;
            while (at < file.Length && char.IsWhiteSpace(file[at]))
                at++;
        }

        return style switch
        {
            ScalarStyle.Literal or ScalarStyle.Folded => Math.Max(at, file.IndexOf('\n', Math.Min(at, file.Length))),
            ScalarStyle.SingleQuoted or ScalarStyle.DoubleQuoted => at + 1,
            _ => at,
        };
    }

    /// <summary>
    /// The character at a position of the file, and how many it takes there. An escape of white space gives a space.
    /// </summary>
    private char Read(int at, out int width)
    {
        var file = Source.Text;
        width = style == ScalarStyle.SingleQuoted && file[at] == '\'' ? 2 : 1;
        if (style != ScalarStyle.DoubleQuoted || file[at] != '\\' || at + 1 == file.Length)
            return file[at];
        width = file[at + 1] switch { 'x' => 4, 'u' => 6, 'U' => 10, _ => 2 };
        return file[at + 1] is '\n' or ' ' or '\t' or 'n' or 'r' or 't' or '_' ? ' ' : '\\';
    }
}
