using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Numerics.Tests.Quadratic;

/// <summary>
/// Sparse programs that are built round a known solution, with the troubles of linear models: equalities, fixed and
/// free variables, dependent rows, pairs of inequalities that leave no interior, and active rows with no multiplier.
/// </summary>
internal sealed class PlantedPrograms
{
    private const double None = double.PositiveInfinity;

    /// <summary>The variables of a row lie within so many of each other, as those of a few periods do.</summary>
    private const int Band = 12;

    private readonly Random random;
    private readonly List<QuadraticRow> rows = [];
    private readonly double[] cost;

    public PlantedPrograms(int seed, int n, bool isLinear = false)
    {
        random = new Random(seed);
        var reach = Scale(-2, 3);
        var proximity = isLinear ? 0 : Scale(-6, 2) / reach;
        Solution = [.. Enumerable.Range(0, n).Select(_ => random.Next(3) == 0 ? 0 : reach * Entry())];
        cost = Array.ConvertAll(Solution, entry => -proximity * entry);

        var bounds = Enumerable.Range(0, n).Select(j => Plant(new SparseVector([j], [1]), reach)).ToList();
        for (var count = random.Next(n / 4, n); count > 0; count--)
            AddRow(reach);
        Program = new QuadraticProgram
        {
            Diagonal = SlopeArithmetic.Filled(n, proximity),
            Cost = cost,
            EpigraphCost = [],
            Lower = [.. bounds.Select(bound => bound.Lower)],
            Upper = [.. bounds.Select(bound => bound.Upper)],
            Rows = rows,
        };
    }

    public double[] Solution { get; }

    public QuadraticProgram Program { get; }

    /// <summary>The program with a few more rows, whose sum is contradicted by the last of them.</summary>
    public QuadraticProgram Infeasible()
    {
        var sum = new double[cost.Length];
        List<QuadraticRow> all = [.. rows];
        for (var count = random.Next(1, 5); count > 0; count--)
        {
            var slope = Slope();
            slope.AddTo(sum, Scale(-1, 1));
            all.Add(new QuadraticRow(slope, SparseVector.Empty, -None, slope.Dot(Solution)));
        }

        var gap = Scale(-4, 0) * (1 + Solution.Largest());
        all.Add(new QuadraticRow(SparseVector.Of(sum), SparseVector.Empty, sum.Dot(Solution) + gap, None));
        return Program with { Rows = all };
    }

    private void AddRow(double reach)
    {
        var slope = Slope();
        var kind = rows.Count == 0 ? -1 : random.Next(8);
        if (kind == 0)
        {
            var sum = new double[cost.Length];
            rows[^1].Slope.AddTo(sum, Entry());
            rows[Math.Max(rows.Count - 2, 0)].Slope.AddTo(sum, 1);
            slope = SparseVector.Of(sum);
        }
        else if (kind == 1)
        {
            var value = slope.Dot(Solution);
            rows.Add(new QuadraticRow(slope, SparseVector.Empty, value, None));
            rows.Add(new QuadraticRow(slope, SparseVector.Empty, -None, value));
            return;
        }

        rows.Add(Plant(slope, reach));
    }

    /// <summary>
    /// Gives a row sides that the solution meets, and takes a multiple of it from the cost if it is active.
    /// </summary>
    private QuadraticRow Plant(SparseVector slope, double reach)
    {
        var value = slope.Dot(Solution);
        double Room() => random.Next(2) == 0 ? None : reach * Scale(-2, 1);
        var (below, above, multiplier) = random.Next(8) switch
        {
            0 => (0, 0, Entry()),
            1 => (0, Room(), -Scale(-2, 1)),
            2 => (Room(), 0, Scale(-2, 1)),
            3 => (0, Room(), 0),
            _ => (Room(), Room(), 0.0),
        };
        slope.AddTo(cost, -multiplier);
        return new QuadraticRow(slope, SparseVector.Empty, value - below, value + above);
    }

    private SparseVector Slope()
    {
        var first = random.Next(cost.Length);
        int Near() => (first + random.Next(Band)) % cost.Length;
        int[] indices = [.. Enumerable.Range(0, random.Next(1, 6)).Select(_ => Near()).Distinct().Order()];
        return new SparseVector(indices, [.. indices.Select(_ => Entry())]);
    }

    private double Entry() => (random.Next(2) == 0 ? 1 : -1) * (random.Next(2) == 0 ? 1 : Scale(-1, 1));

    private double Scale(double least, double most) => Math.Pow(10, least + (most - least) * random.NextDouble());
}
