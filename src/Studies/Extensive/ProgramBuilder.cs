using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Studies.Extensive;

/// <summary>Gathers the columns and rows of a linear program.</summary>
internal sealed class ProgramBuilder
{
    /// <summary>The most entries of a program that is written out. Other solvers give up well before this.</summary>
    public const int MostEntries = 100_000_000;

    private readonly List<(string Name, double Lower, double Upper)> columns = [], rows = [];
    private readonly List<(int Row, int Column, double Value)> entries = [];
    private readonly List<Affine> epigraphs = [];
    private readonly HashSet<string> columnNames = [], rowNames = [];

    public Affine Column(string name, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity)
    {
        columns.Add((Unique(name, columnNames), lower, upper));
        return Affine.Of(columns.Count - 1);
    }

    /// <summary>
    /// Stands for a convex function that is the least value of <paramref name="above"/> over columns of its own. That is sound
    /// only where the program pushes it down, which each row and the cost check.
    /// </summary>
    public Affine Epigraph(Affine above, Origin origin)
    {
        epigraphs.Add(Expand(above, 1, origin));
        return Affine.Of(~(epigraphs.Count - 1));
    }

    /// <summary>Adds the row that puts <paramref name="residual"/> in a relation to 0.</summary>
    public void Row(string name, Affine residual, Relation relation, Origin origin)
    {
        var row = Expand(residual, relation switch { Relation.AtMost => 1, Relation.AtLeast => -1, _ => 0 }, origin);
        if (entries.Count + row.Terms.Length > MostEntries)
            throw new InputException(
                $"the extensive form would have more than {MostEntries} entries; take fewer scenarios with --samples");
        foreach (var (column, factor) in row.Terms)
            entries.Add((rows.Count, column, factor));
        rows.Add((Unique(name, rowNames),
            relation == Relation.AtMost ? double.NegativeInfinity : -row.Constant,
            relation == Relation.AtLeast ? double.PositiveInfinity : -row.Constant));
    }

    public NamedProgram Finish(Affine objective, bool maximize, Origin origin)
    {
        var (loss, cost) = (Expand(maximize ? -1 * objective : objective, 1, origin), new double[columns.Count]);
        foreach (var (column, factor) in loss.Terms)
            cost[column] = factor;
        var program = new LinearProgram(cost, [.. columns.Select(c => c.Lower)], [.. columns.Select(c => c.Upper)],
            SparseMatrix.Of(rows.Count, columns.Count, entries), [.. rows.Select(r => r.Lower)], [.. rows.Select(r => r.Upper)]);
        return new NamedProgram(program, loss.Constant, maximize, columns.ConvertAll(c => c.Name),
            [.. rows.Select(r => r.Name), Unique("OBJECTIVE", rowNames)]);
    }

    private static string Unique(string name, HashSet<string> taken)
    {
        var plain = string.Concat(name.Select((c, k) => c is <= ' ' or > '~' || (k == 0 && c is '*' or '$') ? '_' : c));
        var unique = plain;
        for (var number = taken.Count; !taken.Add(unique); number++)
            unique = $"{plain}~{number}";
        return unique;
    }

    // Writes out the epigraphs. pushedDown is 1 where the program wants the function low, −1 where high, and 0 in an equality.
    private Affine Expand(Affine affine, int pushedDown, Origin origin)
    {
        var collected = affine.Collected();
        var convex = Array.FindAll(collected.Terms, term => term.Column < 0);
        if (Array.Exists(convex, term => term.Factor * pushedDown <= 0))
            throw ExtensiveForm.Refusal("is not convex", origin);

        var own = collected with { Terms = Array.FindAll(collected.Terms, term => term.Column >= 0) };
        var expanded = convex.Length == 0
            ? own
            : Affine.Sum([own, .. convex.Select(term => term.Factor * epigraphs[~term.Column])]).Collected();
        return double.IsFinite(expanded.Constant) && Array.TrueForAll(expanded.Terms, term => double.IsFinite(term.Factor))
            ? expanded
            : throw ExtensiveForm.Refusal("is not a finite number in every scenario", origin);
    }
}
