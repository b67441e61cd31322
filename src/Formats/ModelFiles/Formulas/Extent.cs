using CompositeOpt.Formats.ModelFiles.Yaml;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>A stretch of a formula's text.</summary>
internal readonly record struct Extent(YamlScalar Source, int Start, int End)
{
    /// <summary>The most characters of a formula that a message or a result repeats: a few lines.</summary>
    private const int LongestShown = 300;

    public SourceLocation Location => Source.Locate(Start);

    /// <summary>The text on one line, cut short if it is very long.</summary>
    public string Text
    {
        get
        {
            var shown = Source.Text[Start..Math.Min(End, Start + LongestShown)];
            var oneLine = string.Join(' ', shown.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
            return End - Start > LongestShown ? oneLine + " ..." : oneLine;
        }
    }

    public Extent To(Extent last) => this with { End = last.End };

    public InputException Error(string cause) => new(cause, Location);
}
