using System.Runtime.CompilerServices;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// Solves a linear second stage in the cheapest way that works: by a basis that another scenario has shown to be
/// optimal, by dual pivots from the scenario's own last basis, or by a native solver.
/// </summary>
/// <remarks>
/// Whatever has new duals passes <see cref="LinearCheck"/>. A basis that has passed stays dual feasible while only
/// right-hand sides change, so its cuts stay valid, and a scenario that reuses it need only keep its basic variables
/// within their bounds.
/// </remarks>
internal sealed class LinearStageSolver : IStageSolver
{
    /// <summary>
    /// The memory for the factors and prices of all of a model's scenarios. Past it, a scenario keeps only its basis.
    /// </summary>
    private const long StateBudget = 300_000_000;

    private readonly DualSimplex simplex;
    private readonly SimplexState common;
    private readonly Dictionary<int, SimplexState> states = [];
    private readonly long mostStates;
    private readonly Bunching? bunching;
    private readonly StoredDuals? stored;
    private readonly Basis?[] bases;
    private readonly Group sure, random;
    private readonly Cell offset;
    private readonly double[] point;
    private Basis latest;

    /// <summary>
    /// A solver for a block of <paramref name="scenarios"/>, which are the given <paramref name="share"/> of all.
    /// </summary>
    public LinearStageSolver(StageForm form, StageEntries entries, int scenarios, double share, int capacity)
    {
        var (m, n) = (form.Rows.Length, form.Lower.Length);
        var slackLower = form.Rows.Select(row => row.Relation == Relation.AtLeast ? double.NegativeInfinity : 0);
        var slackUpper = form.Rows.Select(row => row.Relation == Relation.AtMost ? double.PositiveInfinity : 0);
        simplex = new DualSimplex(form.Pattern, [.. form.Lower, .. slackLower], [.. form.Upper, .. slackUpper]);
        sure = Group.Of(entries, varying: false);
        random = Group.Of(entries, varying: true);
        if (random is { Costs: [], Matrix: [] })
        {
            bunching = new Bunching(simplex, random.RightSides, capacity);
            stored = new StoredDuals(simplex, Array.ConvertAll(random.RightSides, side => side.Row));
            mostStates = (long)(share * StateBudget / SimplexState.Bytes(m, n + m));
        }

        common = simplex.NewState();
        bases = new Basis?[scenarios];
        offset = entries.Offset;
        point = new double[n];
        latest = new Basis([.. Enumerable.Range(n, m)], []);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(StageBatch batch, double regularisation, CancellationToken cancellation)
    {
        var areSureEntriesFinite = Load(sure, 0);
        var own = bases.AsSpan(batch.First, batch.Count);
        bunching?.BeginBatch();
        if (batch.First == 0)
            stored?.Clear();
        for (var s = 0; s < batch.Count; s++)
        {
            if (batch.Statuses[s] != StageStatus.Pending)
                continue;
            cancellation.ThrowIfCancellationRequested();
            var areRandomEntriesFinite = Load(random, s);
            if (areSureEntriesFinite && areRandomEntriesFinite)
                SolveLoaded(batch, s, own, cancellation);
            else
                batch.Statuses[s] = StageStatus.Undefined;
        }

        for (var s = 0; s < batch.Count; s++)
            batch.Values[s] += batch.Statuses[s] == StageStatus.Optimal ? offset[s] : 0;
    }

    /// <summary>
    /// Solves the scenario that the simplex holds. <paramref name="own"/> has the batch's last bases.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveLoaded(StageBatch batch, int s, Span<Basis?> own, CancellationToken cancellation)
    {
        var start = own[s] ?? stored?.Best() ?? latest;
        var status = simplex.Solve(start, own[s] is null ? common : StateOf(batch.First + s), cancellation);
        if (!IsVerified(status))
        {
            simplex.Forget();
            own[s] = SolveNatively(batch, s, own[s] ?? latest, cancellation);
            latest = own[s] ?? latest;
            return;
        }

        if (batch.WantsDecisions)
            simplex.GetPoint(point);
        var verdict = status == LinearStatus.Optimal ? StageStatus.Optimal : StageStatus.Infeasible;
        batch.Record(s, verdict, simplex.Objective, simplex.Duals, point);
        if (status != LinearStatus.Optimal)
            return;
        latest = simplex.Basis;
        own[s] = latest;
        stored?.Add();
        if (!batch.WantsDecisions)
            bunching?.Spread(batch, s, own);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsVerified(LinearStatus status)
    {
        if (status == LinearStatus.Infeasible)
            return LinearCheck.ProvesInfeasible(simplex.ToProgram(), simplex.Duals, simplex.Objective);
        if (status != LinearStatus.Optimal)
            return false;
        if (!simplex.HasNewDuals)
            return true;
        simplex.GetPoint(point);
        return LinearCheck.IsOptimal(simplex.ToProgram(), point, simplex.Duals);
    }

    private SimplexState StateOf(int scenario)
    {
        if (states.TryGetValue(scenario, out var state))
            return state;
        if (states.Count >= mostStates)
            return common;
        state = simplex.NewState();
        states[scenario] = state;
        return state;
    }

    /// <summary>Gives the simplex some entries of a scenario, and says whether they are all finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Load(Group group, int scenario)
    {
        double check = 0;
        foreach (var (row, cell) in group.RightSides)
        {
            simplex.RightSide[row] = cell[scenario];
            check += cell[scenario];
        }

        foreach (var (variable, cell) in group.Costs)
        {
            simplex.SetCost(variable, cell[scenario]);
            check += cell[scenario];
        }

        foreach (var (place, cell) in group.Matrix)
        {
            simplex.SetEntry(place, cell[scenario]);
            check += cell[scenario];
        }

        return double.IsFinite(check);
    }

    private Basis? SolveNatively(StageBatch batch, int scenario, Basis start, CancellationToken cancellation)
    {
        var (status, solution) = Verdicts.Reach(simplex.ToProgram(), start, cancellation);
        if (status != StageStatus.Undefined)
            batch.Record(scenario, status, solution.Objective, solution.Duals, solution.Point);
        else
            batch.Statuses[scenario] = status;
        return status == StageStatus.Optimal ? solution.Basis : null;
    }

    /// <summary>The entries that vary with the scenario, or those that do not.</summary>
    private sealed record Group(
        (int Row, Cell Cell)[] RightSides, (int Variable, Cell Cell)[] Costs, (int Place, Cell Cell)[] Matrix)
    {
        public static Group Of(StageEntries entries, bool varying)
        {
            (int, Cell)[] Pick(Cell[] cells) => [.. cells.Index().Where(pair => pair.Item.Varies == varying)];
            return new Group(Pick(entries.RightSides), Pick(entries.Costs), Pick(entries.Matrix));
        }
    }
}
