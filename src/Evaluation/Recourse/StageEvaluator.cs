using System.Runtime.CompilerServices;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Evaluation.Recourse.Smooth;
using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Evaluation.Recourse;

/// <summary>
/// Solves a second stage in one block's scenarios, a batch at a time, and turns the solutions into values and slopes.
/// </summary>
internal sealed class StageEvaluator : IScenarioFunction
{
    /// <summary>The numbers that a batch may hold, 2 MB of them, so that it stays in a core's cache.</summary>
    private const int CellsPerBatch = 1 << 18;

    /// <summary>A smaller batch would not repay its set-up, and a larger one gains nothing more.</summary>
    private const int SmallestBatch = 32, LargestBatch = 1024;

    /// <summary>About how many intermediate columns the formula of one slope has.</summary>
    private const int CellsPerSlope = 4;

    /// <summary>A centre outlives at most one rejected point between uses.</summary>
    private const int RememberedCentres = 2;

    private readonly StageFunction function;
    private readonly StageExpansion expansion;
    private readonly ScenarioRange range;
    private readonly int capacity;
    private readonly Sheet entrySheet, slopeSheet;
    private readonly StageEntries entries;
    private readonly Cell[] slopes;
    private readonly (int Variable, Cell Cell)[] decisions;
    private readonly StageBatch batch;
    private readonly Thinning sample = new();
    private readonly ScenarioCuts? cuts;

    // The decisions at the latest centres, newest last.
    private readonly List<(double[] Key, double[][] Decisions)> centres = [];

    // A linear stage needs both, since it is quadratic while it is regularised.
    private IStageSolver? linearSolver, curvedSolver;
    private Basis? firstBasis;

    // It goes on from the linear solver's relaxation, if the latest call wants whole numbers.
    private IntegerStageSolver? integerSolver;
    private bool keepsIntegers;

    /// <param name="function">The second stage.</param>
    /// <param name="range">The block's scenarios.</param>
    /// <param name="keepsAllDecisions">
    /// Whether <see cref="Solve"/> gives all of y, and not only what slopes need.
    /// </param>
    public StageEvaluator(StageFunction function, ScenarioRange range, bool keepsAllDecisions = false)
    {
        this.function = function;
        this.range = range;
        expansion = function.Expansion;
        var form = function.Form;

        var cellsPerScenario = 1 + expansion.DataColumns + form.Rows.Length + (CellsPerSlope * expansion.Slopes.Length);

        // A batch of a power of two cuts no shorter run of a thinned sample.
        var fitting = 1 << int.Log2(Math.Clamp(CellsPerBatch / cellsPerScenario, SmallestBatch, LargestBatch));
        capacity = (Math.Min(fitting, range.Count) + Sheet.WidestVector - 1) / Sheet.WidestVector * Sheet.WidestVector;
        entrySheet = new Sheet(expansion.Entries, capacity);
        slopeSheet = new Sheet(expansion.Slopes, capacity);
        entries = expansion.EntriesIn(entrySheet);
        slopes = Array.ConvertAll(expansion.Slopes, slope => slopeSheet[slope]);

        decisions = CellsFor(form.Lower.Length, expansion.DecisionColumn, keepsAllDecisions);
        batch = new StageBatch(capacity, CellsFor(form.Rows.Length, expansion.DualColumn, keepsAll: false), decisions);
        if (function.HasStoredCuts)
        {
            var room = ScenarioCuts.Room(function.Source.Count, function.Variables.Length);
            cuts = new ScenarioCuts(range.Count, function.Variables, room);
        }
    }

    private double CostUnit => function.Units?.Cost ?? 1;

    public IReadOnlyList<FeasibilityCut> Evaluate(
        Probe probe, Fidelity fidelity, IReadOnlyList<Chunk> chunks, int firstColumn, CancellationToken cancellation)
    {
        keepsIntegers = function.Form.Stage.HasIntegers && !fidelity.RelaxesIntegers;

        // A new block has no stored cuts, and the values themselves are the best of lower bounds.
        var usesStoredCuts = fidelity.UsesStoredCuts && cuts is { IsComplete: true };
        var feasibilityCuts = usesStoredCuts ? [] : SolveAll(probe, fidelity, chunks, firstColumn, cancellation);
        foreach (var chunk in chunks)
        {
            if (usesStoredCuts)
                cuts!.WriteBounds(probe.Point, chunk, (int)(chunk.First - range.First), firstColumn);
            else if (fidelity.Thinning <= 1 && !keepsIntegers)
                cuts?.Remember(probe.Point, chunk, (int)(chunk.First - range.First), firstColumn);
        }

        return feasibilityCuts;
    }

    /// <summary>
    /// The actual second stage at a point: for each scenario in turn, how it ended, its value and its decisions.
    /// </summary>
    public IEnumerable<StageOutcome> Solve(double[] point, Chunk chunk, CancellationToken cancellation)
    {
        keepsIntegers = function.Form.Stage.HasIntegers;
        return Outcomes(point, chunk, cancellation);
    }

    private IEnumerable<StageOutcome> Outcomes(double[] point, Chunk chunk, CancellationToken cancellation)
    {
        entrySheet.MoveTo(point, new double[point.Length]);
        foreach (var (_, first) in Batches([chunk]))
        {
            SolveBatch(chunk, first, 0, cancellation);
            for (var s = 0; s < batch.Count; s++)
            {
                var y = Array.ConvertAll(decisions, decision => decision.Cell[s]);
                yield return new StageOutcome(batch.Statuses[s], CostUnit * batch.Values[s], y);
            }
        }
    }

    public void Dispose()
    {
        // Native solvers are released after each use, so only managed memory is held.
    }

    /// <summary>
    /// Where a solver is to write the decisions or duals: into the slopes' sheet, for those that it reads.
    /// </summary>
    private (int, Cell)[] CellsFor(int count, Func<int, int> columnOf, bool keepsAll)
    {
        List<(int, Cell)> cells = [];
        for (var k = 0; k < count; k++)
        {
            if (slopeSheet.Reads(columnOf(k)))
                cells.Add((k, slopeSheet.Input(columnOf(k))));
            else if (keepsAll)
                cells.Add((k, new Cell(new double[capacity], 0, -1)));
        }

        return [.. cells];
    }

    /// <remarks>
    /// A linearised stage takes its derivatives at the centre's decisions. Those are saved when the centre itself is
    /// solved, and put back after each solve of a step, which writes its own over them.
    /// </remarks>
    private List<FeasibilityCut> SolveAll(
        Probe probe, Fidelity fidelity, IReadOnlyList<Chunk> chunks, int firstColumn, CancellationToken cancellation)
    {
        double[] key = [fidelity.Smoothing, fidelity.Thinning, .. probe.Centre];
        var hasStep = function.IsLinearised && !probe.Point.SequenceEqual(probe.Centre);
        double[][]? atCentre = null;
        if (function.IsLinearised && decisions.Length > 0)
        {
            if (hasStep && !centres.Exists(centre => centre.Key.SequenceEqual(key)))
                SolveAll(probe with { Point = probe.Centre }, fidelity, chunks, firstColumn, cancellation);
            var known = centres.Find(centre => centre.Key.SequenceEqual(key)).Decisions;
            atCentre = known ?? Array.ConvertAll(decisions, _ => new double[range.Count]);
            centres.RemoveAll(centre => centre.Decisions == atCentre);
        }

        var point = function.IsLinearised ? probe.Centre : probe.Point;
        FetchFirstBasis(point, function.Regularisation(fidelity.Smoothing), cancellation);
        var feasibilityCuts = new DeepestCuts(function.Units?.Rows);
        entrySheet.MoveTo(point, probe.Displacement());
        slopeSheet.MoveTo(point, []);
        foreach (var (chunk, first) in Batches(chunks))
        {
            if (hasStep && atCentre is not null)
                RestoreDecisions(atCentre, entrySheet);
            var probabilities = function.Source.HasProbabilities ? chunk.Column(expansion.DataColumns)[first..] : [];
            sample.Choose(batch, chunk.First + first, fidelity.Thinning, probabilities);
            SolveBatch(chunk, first, function.Regularisation(fidelity.Smoothing), cancellation);
            if (hasStep && atCentre is not null)
                RestoreDecisions(atCentre, slopeSheet);
            else if (atCentre is not null)
                SaveDecisions(atCentre);
            Write(chunk, first, firstColumn, feasibilityCuts);
        }

        if (atCentre is not null)
            centres.Add((key, atCentre));
        if (centres.Count > RememberedCentres)
            centres.RemoveAt(0);
        return feasibilityCuts.Deepest;
    }

    private void FetchFirstBasis(double[] point, double regularisation, CancellationToken cancellation)
    {
        Basis? SolveFirstScenario()
        {
            var first = new ScenarioRange(0, 1);
            var chunk = new Chunk(first.First, first.Count, function.Source.Columns.Count + 1);
            function.Source.Fill(first, chunk.Data, chunk.Stride);
            using var alone = new StageEvaluator(function, first);
            _ = alone.Outcomes(point, chunk, cancellation).First();
            return (alone.linearSolver as LinearStageSolver)?.Latest;
        }

        var isFirstLinearSolve = linearSolver is null && function.Form.Kind == StageKind.Linear && regularisation == 0;
        if (isFirstLinearSolve && range.Count < function.Source.Count)
            firstBasis = function.FirstBasis.At(point, SolveFirstScenario);
    }

    /// <summary>Begins each batch in turn, and gives its chunk and its place there.</summary>
    private IEnumerable<(Chunk Chunk, int First)> Batches(IReadOnlyList<Chunk> chunks)
    {
        foreach (var chunk in chunks)
        {
            for (var first = 0; first < chunk.Count; first += capacity)
            {
                batch.Begin((int)(chunk.First - range.First) + first, Math.Min(capacity, chunk.Count - first));
                yield return (chunk, first);
            }
        }
    }

    private void SolveBatch(Chunk chunk, int first, double regularisation, CancellationToken cancellation)
    {
        CopyData(chunk, first, entrySheet);
        entrySheet.Compute(batch.Count);

        var solver = SolverFor(regularisation);
        if (firstBasis is not null && solver is LinearStageSolver linear)
            linear.Latest = firstBasis;
        firstBasis = null;
        solver.Solve(batch, regularisation, cancellation);
        if (!keepsIntegers)
            return;
        integerSolver ??= new IntegerStageSolver(function.Form, NewProgram(), entries);
        integerSolver.Solve(batch, ((LinearStageSolver)solver).BasisOf, cancellation);
    }

    private IStageSolver SolverFor(double regularisation)
    {
        if (function.Form.Kind == StageKind.Linear && regularisation == 0)
            return linearSolver ??= NewLinearSolver();
        return curvedSolver ??= NewCurvedSolver();
    }

    private StageProgram NewProgram() => new(function.Form, function.Folding, entries);

    private LinearStageSolver NewLinearSolver() =>
        new(NewProgram(), entries, range.Count, share: (double)range.Count / function.Source.Count, capacity);

    private IStageSolver NewCurvedSolver()
    {
        string Describe(int scenario) => function.Source.Describe(range.First + scenario);
        return expansion.Smooth is { } smooth
            ? new SmoothStageSolver(function.Form, smooth, entries, range.Count, function.IsConvex, Describe)
            : new QuadraticStageSolver(function.Form, NewProgram(), entries, range.Count, Describe);
    }

    private void CopyData(Chunk chunk, int first, Sheet sheet)
    {
        foreach (var column in sheet.Inputs)
        {
            if (column < expansion.DataColumns)
                chunk.Column(column).Slice(first, batch.Count).CopyTo(sheet.Input(column).Column(batch.Count));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply(Span<double> numbers, double factor)
    {
        foreach (ref var number in numbers)
            number *= factor;
    }

    private void SaveDecisions(double[][] atCentre)
    {
        for (var k = 0; k < decisions.Length; k++)
            decisions[k].Cell.Column(batch.Count).CopyTo(atCentre[k].AsSpan(batch.First));
    }

    private void RestoreDecisions(double[][] atCentre, Sheet sheet)
    {
        for (var k = 0; k < decisions.Length; k++)
        {
            var column = expansion.DecisionColumn(decisions[k].Variable);
            if (sheet.Reads(column))
                atCentre[k].AsSpan(batch.First, batch.Count).CopyTo(sheet.Input(column).Column(batch.Count));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Write(Chunk chunk, int first, int firstColumn, DeepestCuts feasibilityCuts)
    {
        var statuses = batch.Statuses.AsSpan(0, batch.Count);
        for (var s = 0; s < statuses.Length && slopeSheet.Reads(expansion.CostWeightColumn); s++)
            slopeSheet.Input(expansion.CostWeightColumn)[s] = statuses[s] == StageStatus.Optimal ? 1 : 0;
        CopyData(chunk, first, slopeSheet);
        slopeSheet.Compute(batch.Count);
        for (var k = 0; k < slopes.Length; k++)
            slopes[k].CopyTo(chunk.Column(firstColumn + 1 + k).Slice(first, batch.Count));

        var values = chunk.Column(firstColumn).Slice(first, batch.Count);
        batch.Values.AsSpan(0, batch.Count).CopyTo(values);
        for (var column = firstColumn; column <= firstColumn + slopes.Length && CostUnit != 1; column++)
            Multiply(chunk.Column(column).Slice(first, batch.Count), CostUnit);

        for (var s = 0; s < statuses.Length; s++)
        {
            if (statuses[s] is StageStatus.Optimal or StageStatus.Skipped)
                continue;
            values[s] = statuses[s] == StageStatus.Unbounded ? EvaluatedPoint.Unbounded : double.NaN;
            if (statuses[s] == StageStatus.Infeasible)
                feasibilityCuts.Consider(chunk.First + first + s, batch, s, slopes);
            for (var k = 0; k < slopes.Length; k++)
                chunk.Column(firstColumn + 1 + k)[first + s] = 0;
        }

        for (var column = firstColumn; column <= firstColumn + slopes.Length; column++)
            sample.Spread(chunk.Column(column)[first..]);
    }
}
