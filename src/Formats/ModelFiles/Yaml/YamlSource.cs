namespace CompositeOpt.Formats.ModelFiles.Yaml;

/// <summary>The text of a file, with line feeds for line ends, and the doubts that reading it has raised.</summary>
internal sealed class YamlSource
{
    /// <summary>How many warnings are kept. One habit can raise the same one on every line.</summary>
    private const int MostWarnings = 5;

    private readonly List<int> lineStarts = [0];
    private readonly List<string> warnings = [];

    public YamlSource(string text, string fileName, CancellationToken cancellation)
    {
        Cancellation = cancellation;
        Text = text;
        FileName = fileName;
        for (var end = text.IndexOf('\n'); end >= 0; end = text.IndexOf('\n', end + 1))
            lineStarts.Add(end + 1);
    }

    public string Text { get; }

    public string FileName { get; }

    /// <summary>Stops all work on the text.</summary>
    public CancellationToken Cancellation { get; }

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>Keeps the first few warnings, each once, though an alias may have its text read again.</summary>
    public void Warn(SourceLocation place, string cause)
    {
        var warning = $"{place}: {cause}";
        if (warnings.Count < MostWarnings && !warnings.Contains(warning))
            warnings.Add(warning);
    }

    public SourceLocation Locate(int position)
    {
        position = Math.Clamp(position, 0, Text.Length);
        var found = lineStarts.BinarySearch(position);
        var line = found >= 0 ? found : ~found - 1;
        return new(FileName, line + 1, position - lineStarts[line] + 1);
    }

    /// <summary>The text of a line, numbered from 1.</summary>
    public string Line(int line)
    {
        var end = line < lineStarts.Count ? lineStarts[line] - 1 : Text.Length;
        return Text[lineStarts[line - 1]..end];
    }
}
