using CompositeOpt.Numerics.Algebra;
using CompositeOpt.Numerics.Quadratic;

namespace CompositeOpt.Numerics.Tests.Quadratic;

/// <summary>
/// Feasible master problems with the troubles of real ones: bad scales, and duplicate, parallel and degenerate rows.
/// </summary>
internal sealed class RandomMasters(int seed)
{
    private readonly Random random = new(seed);

    public QuadraticProgram Small() => Make(random.Next(1, 16), random.Next(0, 4), random.Next(1, 30), int.MaxValue);

    public QuadraticProgram Make(int n, int terms, int cutsPerTerm, int entriesPerRow)
    {
        var reach = Scale(-9, 3);
        var errors = Scale(-14, 1);
        var inside = random.Next(3) == 0 ? Vector(n, reach) : new double[n];
        List<QuadraticRow> rows = [];
        for (var term = 0; term < terms; term++)
            AddCuts(rows, n, term, cutsPerTerm, entriesPerRow, errors);

        List<double> costs = [.. Enumerable.Range(0, terms).Select(_ => Scale(-2, 0))];
        for (var penalties = random.Next(3); penalties > 0; penalties--)
            AddPenalty(rows, costs, n, terms, entriesPerRow, errors);
        AddLinearRows(rows, inside, entriesPerRow, reach);

        var proximity = Scale(-9, 9);
        var uneven = random.Next(3) == 0;
        return new QuadraticProgram
        {
            Diagonal = [.. inside.Select(_ => proximity * (uneven ? Scale(-1, 1) : 1))],
            Curvature = entriesPerRow >= n && random.Next(3) == 0 ? Hessian.OfDense(Gram(n)) : null,
            Cost = Vector(n, random.Next(3) == 0 ? 0 : Scale(-3, 1)),
            EpigraphCost = [.. costs],
            Lower = [.. inside.Select(x => x - Room(reach))],
            Upper = [.. inside.Select(x => x + Room(reach))],
            Rows = rows,
            LikelyActiveRows = random.Next(2) == 0 ? [] : AQuarterOf(rows.Count),
        };
    }

    private int[] AQuarterOf(int count) => [.. Enumerable.Range(0, count).Where(_ => random.Next(4) == 0)];

    private void AddCuts(List<QuadraticRow> rows, int n, int term, int count, int entries, double errors)
    {
        var first = rows.Count;
        var pattern = Pattern(n, entries);
        var whole = random.Next(4) == 0;
        for (var k = 0; k < count; k++)
        {
            var slope = Vector(pattern.Length, 1);
            if (whole)
                slope = [.. slope.Select(x => Math.Round(2 * x))];
            if (k > 0 && random.Next(3) == 0)
            {
                var nudge = random.Next(2) == 0 ? 0 : Scale(-15, -3);
                var earlier = rows[random.Next(first, rows.Count)].Slope;
                slope = [.. earlier.Values.Zip(slope, (old, x) => old + nudge * x)];
            }

            var error = k == 0 || random.Next(4) == 0 ? 0 : errors * Scale(-2, 1);
            rows.Add(new QuadraticRow(
                new SparseVector(pattern, slope), new SparseVector([term], [-1]), double.NegativeInfinity, error));
        }
    }

    private void AddPenalty(List<QuadraticRow> rows, List<double> costs, int n, int terms, int entries, double errors)
    {
        int[] members = [.. Enumerable.Range(0, terms).Where(_ => random.Next(2) == 0)];
        foreach (var member in members)
            costs[member] *= random.Next(2);
        var epigraph = new SparseVector(
            [.. members, costs.Count], [.. members.Select(_ => random.Next(2) == 0 ? 1 : Scale(-2, 0)), -1]);
        rows.Add(new QuadraticRow(Slope(n, entries), epigraph, double.NegativeInfinity, errors * random.Next(-1, 2)));
        rows.Add(new QuadraticRow(SparseVector.Empty, new([costs.Count], [1]), 0, double.PositiveInfinity));
        costs.Add(Scale(0, 9));
    }

    private void AddLinearRows(List<QuadraticRow> rows, double[] inside, int entries, double reach)
    {
        var first = rows.Count;
        for (var count = random.Next(2) * random.Next(Math.Min(inside.Length, 30) + 2); count > 0; count--)
        {
            var slope = Slope(inside.Length, entries);
            if (rows.Count > first && random.Next(3) == 0)
            {
                var sum = new double[inside.Length];
                rows[random.Next(first, rows.Count)].Slope.AddTo(sum, Scale(-1, 1));
                rows[random.Next(first, rows.Count)].Slope.AddTo(sum, 1);
                slope = SparseVector.Of(sum);
            }

            var value = slope.Dot(inside);
            var equality = random.Next(3) == 0;
            rows.Add(new QuadraticRow(slope, SparseVector.Empty,
                value - (equality ? 0 : Room(reach)), value + (equality ? 0 : Room(reach))));
        }
    }

    private double[] Gram(int n)
    {
        var size = Scale(-2, 2);
        var rank = random.Next(1, n + 2);
        var factors = Enumerable.Range(0, rank).Select(_ => Vector(n, size * Scale(-2, 0))).ToArray();
        return [.. Enumerable.Range(0, n * n).Select(k => factors.Sum(factor => factor[k / n] * factor[k % n]))];
    }

    private SparseVector Slope(int n, int entries)
    {
        var pattern = Pattern(n, entries);
        return new SparseVector(pattern, Vector(pattern.Length, Scale(-1, 1)));
    }

    private int[] Pattern(int n, int entries) =>
        [.. Enumerable.Range(entries >= n ? 0 : random.Next(n - entries + 1), Math.Min(n, entries))];

    private double Room(double reach) =>
        random.Next(6) switch { 0 => 0, 1 or 2 => reach * Scale(-1, 2), _ => double.PositiveInfinity };

    private double[] Vector(int n, double size) =>
        [.. Enumerable.Range(0, n).Select(_ => size * (2 * random.NextDouble() - 1))];

    private double Scale(double least, double most) => Math.Pow(10, least + (most - least) * random.NextDouble());
}
