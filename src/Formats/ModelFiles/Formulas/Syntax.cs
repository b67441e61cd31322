using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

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

/// <summary>A label in quotes, as the one member of a set of its own.</summary>
internal sealed record LabelSyntax(Extent Extent, SimpleSet Label) : Syntax(Extent);

/// <summary>Labels in round brackets, as in <c>(d, t)</c>.</summary>
internal sealed record TupleSyntax(Extent Extent, IReadOnlyList<Syntax> Items) : Syntax(Extent);

/// <summary><c>Element in Set</c>, in a filter.</summary>
internal sealed record MembershipSyntax(Extent Extent, Syntax Element, Syntax Set) : Syntax(Extent);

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

/// <summary>Operands with operators of one precedence between them. However long, it is one level deep.</summary>
internal sealed record ChainSyntax(
    Extent Extent, Precedence Level, IReadOnlyList<Syntax> Operands, IReadOnlyList<string> Operators)
    : Syntax(Extent)
{
    private readonly Syntax?[] prefixes = new Syntax?[Operands.Count];

    /// <summary>The text from the first operand to the given one, as the origin of a partial result.</summary>
    public Syntax Prefix(int operand) =>
        prefixes[operand] ??= new ListSyntax(Operands[0].Extent.To(Operands[operand].Extent), []);
}

internal sealed record GeneratorSyntax(Extent Extent, Syntax Body, IReadOnlyList<Loop> Loops) : Syntax(Extent)
{
    /// <summary>The body and loops of a generator. Any other formula is a body without loops.</summary>
    public static (Syntax Body, IReadOnlyList<Loop> Loops) Split(Syntax formula) =>
        formula is GeneratorSyntax generator ? (generator.Body, generator.Loops) : (formula, []);
}

/// <summary><c>for Indices in Values if Filter</c>. Several indices take each value apart.</summary>
internal sealed record Loop(IReadOnlyList<NameSyntax> Indices, Syntax Values, Syntax? Filter);
