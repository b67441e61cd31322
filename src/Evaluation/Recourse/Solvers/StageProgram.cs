using System.Runtime.CompilerServices;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// The linear part of a second stage in one scenario at a time, with some rows folded into bounds. It takes the numbers
/// from a batch's cells, and turns the duals of a solution back into those of the stage's own rows.
/// </summary>
internal sealed class StageProgram
{
    private readonly RowFolding folding;
    private readonly FoldedBounds bounds;
    private readonly Group sure, random;
    private readonly double[] duals;
    private bool areSureEntriesFinite;

    public StageProgram(StageForm form, RowFolding folding, StageEntries entries)
    {
        this.folding = folding;
        var n = form.Lower.Length;
        double[] lower = [.. form.Lower, .. new double[folding.Kept.Length]];
        double[] upper = [.. form.Upper, .. new double[folding.Kept.Length]];
        for (var i = 0; i < folding.Kept.Length; i++)
        {
            var (relation, isFolded) = (form.Rows[folding.Kept[i]].Relation, folding.RowNumbers[folding.Kept[i]] < 0);
            lower[n + i] = isFolded || relation == Relation.AtLeast ? double.NegativeInfinity : 0;
            upper[n + i] = isFolded || relation == Relation.AtMost ? double.PositiveInfinity : 0;
        }

        bounds = new FoldedBounds(folding.Folded, entries.RightSides, lower, upper);
        Program = new StandardProgram(folding.Pattern, lower, upper);
        sure = Group.Of(entries, folding, varying: false);
        random = Group.Of(entries, folding, varying: true);
        duals = new double[form.Rows.Length];
    }

    public StandardProgram Program { get; }

    /// <summary>Whether the costs and the matrix are the same in every scenario.</summary>
    public bool HasSureCoefficients => random is { Costs: [], Matrix: [] };

    public bool HasRandomBounds => bounds.Varies;

    /// <summary>The right-hand sides of <see cref="Program"/> that vary with the scenario.</summary>
    public (int Row, Cell Cell)[] RandomSides => random.RightSides;

    /// <summary>Takes the entries that all the scenarios of a batch share.</summary>
    public void BeginBatch() => areSureEntriesFinite = Load(sure, 0) & bounds.Load(Program, 0, varying: false);

    /// <summary>Takes a scenario's own entries. False if they settle it, which is then recorded.</summary>
    public bool TryLoad(StageBatch batch, int scenario)
    {
        var isFinite = areSureEntriesFinite && Load(random, scenario);
        if (isFinite && bounds.Varies)
            isFinite = bounds.Load(Program, scenario, varying: true);
        if (!isFinite)
            batch.Statuses[scenario] = StageStatus.Undefined;
        else if (bounds.AreCrossed)
            RecordCrossing(batch, scenario);
        return batch.Statuses[scenario] == StageStatus.Pending;
    }

    /// <summary>The duals of the stage's rows. They hold until the next call.</summary>
    /// <param name="keptDuals">Those of the program's rows, or a ray.</param>
    /// <param name="gradient">That of the cost at the solution; empty for a ray.</param>
    public double[] Unfold(double[] keptDuals, ReadOnlySpan<double> gradient)
    {
        if (folding.Folded.Length == 0)
            return keptDuals;
        var numbers = folding.RowNumbers;
        for (var i = 0; i < numbers.Length; i++)
            duals[i] = numbers[i] < 0 ? 0 : keptDuals[numbers[i]];
        bounds.AddDuals(Program, gradient, keptDuals, duals);
        return duals;
    }

    private void RecordCrossing(StageBatch batch, int scenario)
    {
        var violation = bounds.WriteCrossing(duals);
        batch.Record(scenario, StageStatus.Infeasible, violation, duals, new double[Program.ColumnCount]);
    }

    /// <summary>Gives the program some entries of a scenario, and says whether they are all finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Load(Group group, int scenario)
    {
        double check = 0;
        foreach (var (row, cell) in group.RightSides)
        {
            Program.RightSide[row] = cell[scenario];
            check += cell[scenario];
        }

        foreach (var (variable, cell) in group.Costs)
        {
            Program.SetCost(variable, cell[scenario]);
            check += cell[scenario];
        }

        foreach (var (place, cell) in group.Matrix)
        {
            Program.SetEntry(place, cell[scenario]);
            check += cell[scenario];
        }

        return double.IsFinite(check);
    }

    /// <summary>The entries that vary with the scenario, or those that do not.</summary>
    private sealed record Group(
        (int Row, Cell Cell)[] RightSides, (int Variable, Cell Cell)[] Costs, (int Place, Cell Cell)[] Matrix)
    {
        public static Group Of(StageEntries entries, RowFolding folding, bool varying)
        {
            List<(int, Cell)> sides = [], costs = [], matrix = [];
            void Offer(List<(int, Cell)> to, int index, Cell cell)
            {
                if (index >= 0 && cell.Varies == varying)
                    to.Add((index, cell));
            }

            for (var i = 0; i < entries.RightSides.Length; i++)
                Offer(sides, folding.RowNumbers[i], entries.RightSides[i]);
            for (var j = 0; j < entries.Costs.Length; j++)
                Offer(costs, j, entries.Costs[j]);
            for (var k = 0; k < folding.Places.Length; k++)
                Offer(matrix, k, entries.Matrix[folding.Places[k]]);
            return new Group([.. sides], [.. costs], [.. matrix]);
        }
    }
}
