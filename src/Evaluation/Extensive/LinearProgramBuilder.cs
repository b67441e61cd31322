using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Text;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Evaluation.Extensive;

/// <summary>Gathers the columns and rows of a linear program.</summary>
/// <param name="mostEntries">The size beyond which the program is refused.</param>
/// <param name="cancellation">Stops the gathering at the next row.</param>
internal sealed class LinearProgramBuilder(int mostEntries, CancellationToken cancellation)
{
    /// <summary>The most entries of a program that is written out. Other solvers give up well before this.</summary>
    public const int MostEntries = 100_000_000;

    private readonly List<(string Name, double Lower, double Upper)> columns = [], rows = [];
    private readonly List<(int Row, int Column, double Value)> entries = [];
    private readonly List<Affine> epigraphs = [];
    private readonly List<int> integers = [];
    private readonly HashSet<string> columnNames = [], rowNames = [];

    /// <summary>The error for a part of the model that no linear program can hold.</summary>
    public static InputException Refusal(string cause, Origin origin) =>
        new($"the extensive form is a linear program, and {Spelling.Quote(origin.Text)} {cause}", origin.Location);

    public Affine Column(string name, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity)
    {
        columns.Add((Unique(name, columnNames), lower, upper));
        return Affine.Of(columns.Count - 1);
    }

    /// <summary>A column for each entry of some variables, with a suffix on its name.</summary>
    public Affine[] Columns(IReadOnlyList<Variable> variables, string[] names, string suffix)
    {
        var entries = new Affine[names.Length];
        var next = 0;
        foreach (var variable in variables)
        {
            for (var i = 0; i < variable.Size; i++, next++)
            {
                if (variable.IsInteger)
                    integers.Add(columns.Count);
                entries[next] = Column(names[next] + suffix, variable.Lower[i], variable.Upper[i]);
            }
        }

        return entries;
    }

    /// <summary>
    /// Stands for a convex function that is the least value of <paramref name="above"/> over columns of its own. That
    /// is sound only where the program pushes it down, which each row and the cost check.
    /// </summary>
    public Affine Epigraph(Affine above, Origin origin)
    {
        epigraphs.Add(Expand(above, 1, origin));
        return Affine.Of(~(epigraphs.Count - 1));
    }

    /// <summary>Adds the row that puts <paramref name="residual"/> in a relation to 0.</summary>
    public void Row(string name, Affine residual, Relation relation, Origin origin)
    {
        cancellation.ThrowIfCancellationRequested();
        var pushedDown = relation switch { Relation.AtMost => 1, Relation.AtLeast => -1, _ => 0 };
        var row = Expand(residual, pushedDown, origin);
        if (entries.Count + row.Terms.Length > mostEntries)
        {
            const string Advice = "take fewer scenarios with --samples";
            throw new InputException($"the extensive form would have more than {mostEntries} entries; {Advice}");
        }

        foreach (var (column, factor) in row.Terms)
            entries.Add((rows.Count, column, factor));
        var lower = relation == Relation.AtMost ? double.NegativeInfinity : -row.Constant;
        var upper = relation == Relation.AtLeast ? double.PositiveInfinity : -row.Constant;
        rows.Add((Unique(name, rowNames), lower, upper));
    }

    public NamedProgram Finish(Affine objective, bool maximize, Origin origin)
    {
        var loss = Expand(maximize ? -1 * objective : objective, 1, origin);
        var cost = new double[columns.Count];
        foreach (var (column, factor) in loss.Terms)
            cost[column] = factor;
        double[] lower = [.. columns.Select(column => column.Lower)];
        double[] upper = [.. columns.Select(column => column.Upper)];
        double[] rowLower = [.. rows.Select(row => row.Lower)];
        double[] rowUpper = [.. rows.Select(row => row.Upper)];
        var matrix = SparseMatrix.Of(rows.Count, columns.Count, entries);
        var program = new LinearProgram(cost, lower, upper, matrix, rowLower, rowUpper);
        List<string> namesOfRows = [.. rows.Select(row => row.Name), Unique("OBJECTIVE", rowNames)];
        return new(program, loss.Constant, maximize, columns.ConvertAll(column => column.Name), namesOfRows)
        {
            Integers = [.. integers],
        };
    }

    /// <summary>A name that MPS can hold, and that is not yet taken. It is taken from then on.</summary>
    private static string Unique(string name, HashSet<string> taken)
    {
        // A name is printable ASCII without spaces, and one that starts with * or $ would be read as a comment.
        static bool IsAllowed(char c, int position) => c is > ' ' and <= '~' && !(position == 0 && c is '*' or '$');
        var plain = string.Concat(name.Select((c, position) => IsAllowed(c, position) ? c : '_'));
        var unique = plain;
        for (var number = taken.Count; taken.Contains(unique); number++)
            unique = $"{plain}~{number}";
        taken.Add(unique);
        return unique;
    }

    /// <summary>Writes out the epigraphs.</summary>
    /// <param name="affine">The function.</param>
    /// <param name="pushedDown">1 where the program wants it low, −1 where high, and 0 in an equality.</param>
    /// <param name="origin">What to blame if it is not convex there.</param>
    private Affine Expand(Affine affine, int pushedDown, Origin origin)
    {
        var collected = affine.Collected();
        var convex = Array.FindAll(collected.Terms, term => term.Column < 0);
        if (Array.Exists(convex, term => term.Factor * pushedDown <= 0))
            throw Refusal("is not convex", origin);

        var own = collected with { Terms = Array.FindAll(collected.Terms, term => term.Column >= 0) };
        var expanded = convex.Length == 0
            ? own
            : Affine.Sum([own, .. convex.Select(term => term.Factor * epigraphs[~term.Column])]).Collected();
        var isFinite = double.IsFinite(expanded.Constant) && expanded.Terms.All(term => double.IsFinite(term.Factor));
        return isFinite ? expanded : throw Refusal("is not a finite number in every scenario", origin);
    }
}
