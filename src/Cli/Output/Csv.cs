namespace CompositeOpt.Cli.Output;

/// <summary>Comma-separated values, with the same line ends on every platform.</summary>
internal static class Csv
{
    /// <summary>One line, from cells that are already escaped.</summary>
    public static string Line(params IEnumerable<string> cells) => string.Join(',', cells) + "\n";
}
