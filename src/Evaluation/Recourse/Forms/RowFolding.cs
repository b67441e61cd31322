using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Evaluation.Recourse.Forms;

/// <summary>A row of a stage that says no more than <c>Factor · variable ⋚ side</c>, of a y or of a slack.</summary>
internal readonly record struct FoldedRow(int Row, int Variable, double Factor, bool LimitsBelow, bool LimitsAbove);

/// <summary>
/// Finds the rows of a stage that are bounds in disguise. A row of one variable, such as <c>y &lt;= x</c>, bounds that
/// variable. Rows that are multiples of each other, as the halves of <c>-r &lt;= a - b &lt;= r</c> are, bound the slack
/// of one row. A bound takes no room in a basis, and a variable passes from one to the other without a pivot.
/// </summary>
internal sealed class RowFolding
{
    /// <summary>
    /// Up to so many rows with random sides stay rows, so that a basis can be tested on many scenarios at once. With
    /// more, scenarios seldom share a basis.
    /// </summary>
    private const int MostRandomRowsKept = 32;

    private const int None = -1;

    private readonly StageForm form;

    // By row. An entry is NaN unless it is a constant other than 0.
    private readonly SparseMatrix rows;

    public RowFolding(StageForm form)
    {
        this.form = form;
        static double Number(Node entry) => entry.IsConstant && double.IsNormal(entry.Value) ? entry.Value : double.NaN;
        rows = new TwoWayMatrix(form.Pattern with { Values = Array.ConvertAll(form.Matrix, Number) }).ByRow;

        var leaders = Leaders(foldsRandom: true);
        if (Enumerable.Range(0, leaders.Length).Count(i => leaders[i] != None && IsRandom(i)) <= MostRandomRowsKept)
            leaders = Leaders(foldsRandom: false);

        List<int> kept = [];
        List<FoldedRow> folded = [];
        RowNumbers = new int[leaders.Length];
        for (var i = 0; i < leaders.Length; i++)
        {
            var isKept = leaders[i] == None || (leaders[i] == i && !IsSingleton(i));
            RowNumbers[i] = isKept && leaders[i] == None ? kept.Count : None;
            if (isKept)
                kept.Add(i);
            if (leaders[i] != None)
                folded.Add(Fold(i, leaders[i], kept));
        }

        folded.Sort((a, b) => a.Variable != b.Variable ? a.Variable - b.Variable : a.Row - b.Row);
        Folded = [.. folded];
        Kept = [.. kept];
        (Pattern, Places) = KeptEntries();
    }

    /// <summary>For each row of the smaller program, the stage's row whose entries it has.</summary>
    public int[] Kept { get; }

    /// <summary>For each of the stage's rows, the one that has its side; or −1 if it is folded.</summary>
    public int[] RowNumbers { get; }

    /// <summary>In the order of their variables. A row whose slack is among those has the side 0.</summary>
    public FoldedRow[] Folded { get; }

    public SparseMatrix Pattern { get; }

    /// <summary>For each entry of <see cref="Pattern"/>, its place in the stage's matrix.</summary>
    public int[] Places { get; }

    private bool IsRandom(int row) => Sheet.Varies(form.RightSides[row]);

    private bool IsSingleton(int row) => rows.Starts[row + 1] - rows.Starts[row] == 1;

    private double FirstEntry(int row) => rows.Values[rows.Starts[row]];

    /// <summary>For each row that is to be folded, the first of which it is a multiple.</summary>
    private int[] Leaders(bool foldsRandom)
    {
        var leaders = new int[form.Rows.Length];
        Array.Fill(leaders, None);
        var firstByHash = new Dictionary<int, int>();
        for (var i = 0; i < leaders.Length; i++)
        {
            var entries = rows.Values.AsSpan(rows.Starts[i]..rows.Starts[i + 1]);
            if (entries.IsEmpty || entries.Contains(double.NaN) || (!foldsRandom && IsRandom(i)))
                continue;
            if (IsSingleton(i))
            {
                leaders[i] = i;
                continue;
            }

            // Two rows that share a hash by chance merely keep a later multiple from being folded.
            var hash = Hash(i);
            var first = firstByHash.GetValueOrDefault(hash, i);
            firstByHash[hash] = first;
            if (first == i || !AreMultiples(first, i))
                continue;
            leaders[first] = first;
            leaders[i] = first;
        }

        return leaders;
    }

    /// <summary>The same in every process, as the runtime's own combination of hashes is not.</summary>
    private int Hash(int row)
    {
        const int Multiplier = 16777619;
        var hash = 0;
        for (var k = rows.Starts[row]; k < rows.Starts[row + 1]; k++)
        {
            hash = (hash ^ rows.Rows[k]) * Multiplier;
            hash = int.RotateLeft(hash ^ (rows.Values[k] / FirstEntry(row)).GetHashCode(), 13) * Multiplier;
        }

        return hash;
    }

    private bool AreMultiples(int first, int other)
    {
        var (a, b) = (rows.Starts[first], rows.Starts[other]);
        var length = rows.Starts[first + 1] - a;
        if (length != rows.Starts[other + 1] - b)
            return false;

        var factor = FirstEntry(other) / FirstEntry(first);
        for (var k = 0; k < length; k++)
        {
            if (rows.Rows[a + k] != rows.Rows[b + k] || factor * rows.Values[a + k] != rows.Values[b + k])
                return false;
        }

        return true;
    }

    /// <summary>A slack is the negative of its row, whose side is 0.</summary>
    private FoldedRow Fold(int row, int leader, List<int> kept)
    {
        var variable = IsSingleton(row) ? rows.Rows[rows.Starts[row]] : form.Lower.Length + kept.BinarySearch(leader);
        var factor = IsSingleton(row) ? FirstEntry(row) : -FirstEntry(row) / FirstEntry(leader);
        var relation = form.Rows[row].Relation;
        var (isAtLeast, isAtMost) = (relation != Relation.AtMost, relation != Relation.AtLeast);
        return factor > 0
            ? new FoldedRow(row, variable, factor, isAtLeast, isAtMost)
            : new FoldedRow(row, variable, factor, isAtMost, isAtLeast);
    }

    private (SparseMatrix Pattern, int[] Places) KeptEntries()
    {
        var numbers = new int[form.Rows.Length];
        Array.Fill(numbers, None);
        for (var i = 0; i < Kept.Length; i++)
            numbers[Kept[i]] = i;

        var all = form.Pattern;
        var starts = new int[all.Starts.Length];
        List<int> places = [], keptRows = [];
        for (var j = 0; j < all.ColumnCount; j++)
        {
            for (var k = all.Starts[j]; k < all.Starts[j + 1]; k++)
            {
                if (numbers[all.Rows[k]] == None)
                    continue;
                places.Add(k);
                keptRows.Add(numbers[all.Rows[k]]);
            }

            starts[j + 1] = places.Count;
        }

        return (new SparseMatrix(Kept.Length, starts, [.. keptRows], new double[places.Count]), [.. places]);
    }
}
