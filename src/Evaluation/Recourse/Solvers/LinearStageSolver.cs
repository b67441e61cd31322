using System.Runtime.CompilerServices;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// Solves a linear second stage in the cheapest way that works: by a basis that another scenario has shown to be
/// optimal, by pivots from the scenario's own last basis, or by a native solver.
/// </summary>
/// <remarks>
/// Whatever has new duals passes <see cref="LinearCheck"/>. A basis that has passed stays dual feasible while only
/// sides and bounds change, so its cuts stay valid, and a scenario that reuses it need only keep its basic
/// variables within their bounds.
/// </remarks>
internal sealed class LinearStageSolver : IStageSolver
{
    /// <summary>
    /// The memory for the factors and prices of all of a model's scenarios. Past it, a scenario keeps only its basis.
    /// </summary>
    private const long StateBudget = 300_000_000;

    /// <summary>
    /// The basis at which a scenario proved infeasible is a worse start than a near optimal one, but better than to
    /// repeat so many pivots.
    /// </summary>
    private const int PivotsWorthKeeping = 100;

    private readonly StageProgram stage;
    private readonly DualSimplex simplex;
    private readonly SolverChoice choice;
    private readonly SimplexState common;
    private readonly Dictionary<int, SimplexState> states = [];
    private readonly long mostStates;
    private readonly Bunching? bunching;
    private readonly StoredDuals? stored;
    private readonly Basis?[] bases;
    private readonly Cell offset;
    private readonly double[] point;
    private Basis latest;

    /// <summary>
    /// A solver for a block of <paramref name="scenarios"/>, which are the given <paramref name="share"/> of all.
    /// </summary>
    public LinearStageSolver(StageProgram stage, StageEntries entries, int scenarios, double share, int capacity)
    {
        this.stage = stage;
        var (m, n) = (stage.Program.RowCount, stage.Program.ColumnCount);
        simplex = new DualSimplex(stage.Program);
        if (stage.HasSureCoefficients)
        {
            bunching = stage.HasRandomBounds ? null : new Bunching(simplex, stage.RandomSides, capacity);
            stored = new StoredDuals(entries.RightSides);
            mostStates = (long)(share * StateBudget / SimplexState.Bytes(m, n + m));
        }

        choice = new SolverChoice(stage.Program);
        common = simplex.NewState();
        bases = new Basis?[scenarios];
        offset = entries.Offset;
        point = new double[n];
        latest = new Basis([.. Enumerable.Range(n, m)], []);
    }

    /// <summary>The last optimal basis, from which a scenario begins that has no better one.</summary>
    public Basis Latest
    {
        get => latest;
        set => latest = value;
    }

    /// <summary>The last basis of a scenario of the block.</summary>
    public Basis BasisOf(int scenario) => bases[scenario] ?? latest;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(StageBatch batch, double regularisation, CancellationToken cancellation)
    {
        stage.BeginBatch();
        var own = bases.AsSpan(batch.First, batch.Count);
        bunching?.BeginBatch();
        if (batch.First == 0)
            stored?.Clear();
        for (var s = 0; s < batch.Count; s++)
        {
            if (batch.Statuses[s] != StageStatus.Pending)
                continue;
            cancellation.ThrowIfCancellationRequested();
            if (stage.TryLoad(batch, s))
                SolveLoaded(batch, s, own, cancellation);
        }

        for (var s = 0; s < batch.Count; s++)
            batch.Values[s] += batch.Statuses[s] == StageStatus.Optimal ? offset[s] : 0;
    }

    /// <summary>
    /// Solves the scenario that the program holds. <paramref name="own"/> has the batch's last bases.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveLoaded(StageBatch batch, int s, Span<Basis?> own, CancellationToken cancellation)
    {
        var start = own[s] ?? stored?.Best(s) ?? latest;
        if (choice.IsNativeNext)
        {
            var native = Verdicts.Try(stage.Program.ToLinearProgram(), start, choice.NativePivotLimit, cancellation);
            choice.NoteNative(native?.Pivots ?? choice.NativePivotLimit);
            if (native is not null)
            {
                Record(batch, s, own, StageStatus.Optimal, native);
                return;
            }
        }

        var (pivotsBefore, workBefore) = (simplex.Pivots, simplex.Work);
        var status = Pivot(start, own[s] is null ? common : StateOf(batch.First + s), cancellation);
        choice.NoteOwn(simplex.Pivots - pivotsBefore, simplex.Work - workBefore);
        if (status == LinearStatus.Failed)
        {
            var (reached, solution) = Verdicts.Reach(stage.Program.ToLinearProgram(), start, cancellation);
            Record(batch, s, own, reached, solution);
            return;
        }

        if (batch.WantsDecisions)
            simplex.GetPoint(point);
        var verdict = status == LinearStatus.Optimal ? StageStatus.Optimal : StageStatus.Infeasible;
        var duals = Unfold(verdict, simplex.Duals);
        batch.Record(s, verdict, simplex.Objective, duals, point);
        if (status == LinearStatus.Optimal || simplex.Pivots - pivotsBefore >= PivotsWorthKeeping)
        {
            latest = simplex.Basis;
            own[s] = latest;
        }

        if (status != LinearStatus.Optimal)
            return;
        stored?.Add(s, latest, simplex.Objective, duals);
        if (!batch.WantsDecisions)
            bunching?.Spread(batch, s, own, duals);
    }

    /// <summary>An optimum that fails the check is tried once more, from new factors of its own basis.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private LinearStatus Pivot(Basis start, SimplexState state, CancellationToken cancellation)
    {
        for (var isRepeated = false; ; isRepeated = true)
        {
            var status = simplex.Solve(start, state, cancellation);
            if (IsVerified(status))
                return status;
            simplex.Forget();
            if (isRepeated || status != LinearStatus.Optimal)
                return LinearStatus.Failed;
            start = simplex.Basis;
        }
    }

    private double[] Unfold(StageStatus status, double[] duals) =>
        stage.Unfold(duals, status == StageStatus.Optimal ? stage.Program.Cost : []);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsVerified(LinearStatus status)
    {
        if (status == LinearStatus.Infeasible)
            return LinearCheck.ProvesInfeasible(stage.Program.ToLinearProgram(), simplex.Duals, simplex.Objective);
        if (status != LinearStatus.Optimal)
            return false;
        if (!simplex.HasNewDuals)
            return true;
        simplex.GetPoint(point);
        return LinearCheck.IsOptimal(stage.Program.ToLinearProgram(), point, simplex.Duals);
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

    /// <summary>Records what a native solver has found.</summary>
    private void Record(StageBatch batch, int s, Span<Basis?> own, StageStatus status, LinearSolution solution)
    {
        if (status == StageStatus.Undefined)
            batch.Statuses[s] = status;
        else
            batch.Record(s, status, solution.Objective, Unfold(status, solution.Duals), solution.Point);
        if (status == StageStatus.Optimal && solution.Basis is not null)
        {
            latest = solution.Basis;
            own[s] = latest;
        }
    }
}
