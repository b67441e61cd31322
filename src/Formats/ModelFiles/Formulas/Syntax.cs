using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>A stretch of a formula's text.</summary>
internal readonly record struct Extent(YamlScalar Source, int Start, int End)
{
    private const int LongestShown = 300;

    public SourceLocation Location => Source.Locate(Start);

    /// <summary>The text on one line, cut short if it is very long.</summary>
    public string Text =>
        string.Join(' ',
            Source.Text[Start..Math.Min(End, Start + LongestShown)].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
        + (End - Start > LongestShown ? " ..." : "");

    public Extent To(Extent last) => this with { End = last.End };

    public InputException Error(string cause) => new(cause, Location);
}

/// <summary>A part of a formula as it was written, before its names have a meaning.</summary>
internal abstract record Syntax(Extent Extent)
{
    private Origin? origin;

    public Origin Origin => origin ??= new(Extent.Text, Extent.Location);

    /// <summary>The text, as a message shows it.</summary>
    public string Quoted => Spelling.Quote(Extent.Text);

    public InputException Error(string cause) => Extent.Error(cause);
}

internal sealed record NumberSyntax(Extent Extent, double Value) : Syntax(Extent);

internal sealed record NameSyntax(Extent Extent, string Name) : Syntax(Extent);

/// <summary>One pair of brackets, with an index or a range for each level, as in <c>A[1..3, j]</c>.</summary>
internal sealed record IndexSyntax(Extent Extent, Syntax Target, IReadOnlyList<Syntax> Indices) : Syntax(Extent);

/// <summary>A function, a distribution or a set. A generator can only be the last argument.</summary>
internal sealed record CallSyntax(Extent Extent, string Name, IReadOnlyList<Syntax> Arguments) : Syntax(Extent);

internal sealed record ListSyntax(Extent Extent, IReadOnlyList<Syntax> Items) : Syntax(Extent);

/// <summary>A minus sign, or <c>not</c>.</summary>
internal sealed record PrefixSyntax(Extent Extent, string Operator, Syntax Operand) : Syntax(Extent);

internal enum Precedence
{
    Or,
    And,
    Comparison,
    Range,
    Sum,
    Product,
    Power,
}

/// <summary>Operands with operators of one precedence between them. However long, it is one level of the tree.</summary>
internal sealed record ChainSyntax(
    Extent Extent, Precedence Level, IReadOnlyList<Syntax> Operands, IReadOnlyList<string> Operators)
    : Syntax(Extent)
{
    private readonly Syntax?[] prefixes = new Syntax?[Operands.Count];

    /// <summary>The text from the first operand to the given one, as the origin of a partial result.</summary>
    public Syntax Prefix(int operand) =>
        prefixes[operand] ??= new ListSyntax(Operands[0].Extent.To(Operands[operand].Extent), []);
}

internal sealed record GeneratorSyntax(Extent Extent, Syntax Body, IReadOnlyList<Loop> Loops) : Syntax(Extent);

/// <summary><c>for Index in Values if Filter</c>.</summary>
internal sealed record Loop(NameSyntax Index, Syntax Values, Syntax? Filter);
