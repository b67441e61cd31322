using System.Runtime.CompilerServices;
using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Units;
using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Mixed;

namespace CompositeOpt.Core.Branching;

/// <summary>The solution of a node's linear program, in the problem's units.</summary>
/// <param name="Status">Whether it is optimal, infeasible or neither.</param>
/// <param name="Value">The least value of the model.</param>
/// <param name="Point">The x that has it.</param>
/// <param name="Terms">The value that the model gives each term there.</param>
/// <param name="Duals">The duals of the program's rows, or a ray of them.</param>
internal sealed record NodeSolution(LinearStatus Status, double Value, double[] Point, double[] Terms, double[] Duals);

/// <summary>
/// The linear program that bounds a node: x in a box and in X, and a variable for each term that lies above its cuts.
/// It holds the cuts that were active lately, and takes in from the pool those that its solution violates.
/// </summary>
internal sealed class NodeProgram
{
    /// <summary>
    /// A cut is loaded if it is missed by so much of its largest entry: ten of the solver's tolerances.
    /// </summary>
    private const double LeastViolation = 1e-8;

    /// <summary>A cut that was slack in so many solves running goes back to the pool.</summary>
    private const int MostIdleSolves = 3;

    /// <summary>One round loads at most so many cuts of a term, and fewer if there are many terms.</summary>
    private const int MostLoadedPerTerm = 8;

    /// <summary>The cuts of a pool are finitely many, but so many rounds of them mean that the solver cycles.</summary>
    private const int MostRounds = 500;

    private readonly CutPool pool;
    private readonly GrowingProgram program;
    private readonly int n, firstCut;
    private readonly double[] units;
    private readonly double costUnit;
    private readonly List<double> rowUnits = [];
    private readonly List<PooledCut> loaded = [];

    /// <param name="pool">The cuts, of which each term has one.</param>
    /// <param name="scaling">The units of the variables and rows.</param>
    public NodeProgram(CutPool pool, Scaling scaling)
    {
        this.pool = pool;
        n = scaling.Variables.Length;
        var terms = Shape.Terms;
        var termsOf = new List<int>[Shape.Rows.Length];
        for (var term = 0; term < terms.Length; term++)
            (termsOf[terms[term].Row] ??= []).Add(n + term);
        units = [.. scaling.Variables, .. terms.Select(term => scaling.Rows[term.Row] / termsOf[term.Row].Count)];
        costUnit = units[termsOf[0][0]];
        var cost = new double[units.Length];
        termsOf[0].ForEach(column => cost[column] = 1);
        program = new GrowingProgram(cost, boxed: n);

        foreach (var row in Shape.Region.Rows)
            AddRow(row.Slope, row.Lower, row.Upper);
        foreach (var columns in termsOf.AsSpan(1))
            AddRow(new([.. columns], SlopeArithmetic.Filled(columns.Count, 1)), double.NegativeInfinity, 0);
        firstCut = rowUnits.Count;
        for (var term = 0; term < terms.Length; term++)
            Load(pool.NewestOf(term));
    }

    private ProblemShape Shape => pool.Shape;

    /// <summary>Solves over all the cuts of the pool, within bounds that are finite.</summary>
    public NodeSolution Solve(Box box, CancellationToken cancellation)
    {
        SetBounds(box);
        for (var round = 0; ; round++)
        {
            var solution = InProblemUnits(program.Solve(cancellation), box);
            if (solution.Status != LinearStatus.Optimal || round == MostRounds)
                return solution;
            var violated = Violated(solution);
            if (violated.Count == 0)
                return solution;
            if (round == 0)
                UnloadIdle();
            violated.ForEach(Load);
        }
    }

    /// <summary>The least value over the loaded cuts alone; null if the solver gives up.</summary>
    public double? Estimate(Box box, CancellationToken cancellation)
    {
        SetBounds(box);
        return costUnit * program.Estimate(cancellation);
    }

    /// <summary>What the latest solution offers the checker, for a box that need not be finite.</summary>
    public Evidence EvidenceOf(NodeSolution solution, Box box)
    {
        var isOptimal = solution.Status == LinearStatus.Optimal;
        var centre = solution.Point;

        // A dual is negative on an upper side, where a multiplier is positive.
        double Multiplier(int row) => -solution.Duals[row] * (isOptimal ? costUnit : 1) / rowUnits[row];
        List<BundleCut> cuts = [];
        List<double> weights = [];
        var hasCut = new bool[Shape.Terms.Length];
        void Offer(PooledCut cut, double weight)
        {
            var level = cut.At(centre) - BundleCut.Rounding(cut.Constant, cut.Slope, centre);
            cuts.Add(new BundleCut { Term = cut.Term, Level = level, Slope = cut.Slope });
            weights.Add(weight);
            if (cut.Term != BundleCut.Domain)
                hasCut[cut.Term] = true;
        }

        for (var k = 0; k < loaded.Count; k++)
        {
            if (solution.Duals[firstCut + k] < 0)
                Offer(loaded[k], Multiplier(firstCut + k));
        }

        for (var term = 0; term < hasCut.Length; term++)
        {
            if (!hasCut[term])
                Offer(pool.NewestOf(term), 0);
        }

        var linear = Shape.Region.Rows.Count;
        var ofRows = new double[firstCut];
        for (var row = 0; row < firstCut; row++)
            ofRows[row] = Multiplier(row);
        double[] rows = [isOptimal ? 1 : 0, .. ofRows.AsSpan(linear)];
        var multipliers = new Multipliers(rows, [.. weights], ofRows[..linear]);
        return new Evidence(ModelOf(cuts, centre, box), multipliers);
    }

    /// <summary>The terms' values at the centre are not known, so none limits a cut.</summary>
    private LocalModel ModelOf(List<BundleCut> cuts, double[] centre, Box box)
    {
        var shape = Shape with { Region = Polyhedron.AsGiven(box.Lower, box.Upper, Shape.Region.Rows) };
        var smooth = new Tangent[shape.Rows.Length];
        Array.Fill(smooth, new Tangent(0, SparseVector.Empty));
        var values = SlopeArithmetic.Filled(shape.Terms.Length, double.PositiveInfinity);
        return new LocalModel(shape, centre, smooth, values, cuts);
    }

    private void SetBounds(Box box)
    {
        for (var j = 0; j < n; j++)
            program.SetBounds(j, box.Lower[j] / units[j], box.Upper[j] / units[j]);
    }

    private NodeSolution InProblemUnits(LinearSolution found, Box box)
    {
        var values = new double[units.Length];
        for (var j = 0; j < found.Point.Length; j++)
            values[j] = found.Point[j] * units[j];
        return new(found.Status, costUnit * found.Objective, box.Clamp(values[..n]), values[n..], found.Duals);
    }

    /// <summary>The cuts of each term that a solution misses by most.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<PooledCut> Violated(NodeSolution solution)
    {
        var (point, terms) = (solution.Point, solution.Terms);
        var quota = Math.Clamp(n / terms.Length, 1, MostLoadedPerTerm);

        // The places of the domain cuts come first, and are the most that any term may have.
        var worst = new PooledCut?[MostLoadedPerTerm + (quota * terms.Length)];
        var excesses = new double[worst.Length];
        foreach (var cut in pool.Cuts)
        {
            var isDomain = cut.Term == BundleCut.Domain;
            var excess = cut.At(point) - (isDomain ? 0 : terms[cut.Term]);
            if (excess <= 0 || cut.IsLoaded)
                continue;
            var first = isDomain ? 0 : MostLoadedPerTerm + (quota * cut.Term);
            var weakest = first;
            for (var k = first + 1; k < first + (isDomain ? MostLoadedPerTerm : quota); k++)
                weakest = excesses[k] < excesses[weakest] ? k : weakest;
            if (excess > excesses[weakest] && excess > LeastViolation * UnitOf(cut))
                (worst[weakest], excesses[weakest]) = (cut, excess);
        }

        return [.. worst.OfType<PooledCut>()];
    }

    private double UnitOf(PooledCut cut) =>
        Math.Max(cut.Slope.Largest(units), cut.Term == BundleCut.Domain ? 0 : units[n + cut.Term]);

    private void Load(PooledCut cut)
    {
        var (indices, values) = cut.Slope;
        var entries = cut.Term == BundleCut.Domain ? cut.Slope : new([.. indices, n + cut.Term], [.. values, -1]);
        AddRow(entries, double.NegativeInfinity, -cut.Constant);
        loaded.Add(cut);
        cut.IsLoaded = true;
    }

    private void AddRow(SparseVector entries, double lower, double upper)
    {
        var unit = Polyhedron.UnitOf(entries, units);
        var scaled = entries.Scaled(units, 1 / unit).Where((_, value) => value != 0);
        program.AddRow(scaled, lower / unit, upper / unit);
        rowUnits.Add(unit);
    }

    private void UnloadIdle()
    {
        var kept = 0;
        var isDropped = new bool[rowUnits.Count];
        for (var k = 0; k < loaded.Count; k++)
        {
            var cut = loaded[k];
            isDropped[firstCut + k] = program.IdleSolves(firstCut + k) >= MostIdleSolves;
            if (isDropped[firstCut + k])
            {
                cut.IsLoaded = false;
                pool.Use(cut);
                continue;
            }

            loaded[kept] = cut;
            rowUnits[firstCut + kept] = rowUnits[firstCut + k];
            kept++;
        }

        rowUnits.RemoveRange(firstCut + kept, loaded.Count - kept);
        loaded.RemoveRange(kept, loaded.Count - kept);
        program.RemoveRows(isDropped);
    }
}
