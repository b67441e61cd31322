using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Scenarios.Sampling;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>
/// Fits a mixture to weighted points. They are grouped by direction, and expectation–maximisation goes on from there.
/// The number of components doubles for as long as that improves the weights of points that the fit has not seen.
/// </summary>
internal sealed class MixtureFit
{
    /// <summary>More regions than this would each have too few draws of a usual sample.</summary>
    private const int MostComponents = 128;

    /// <summary>A component needs so many independent points, or its place is mostly noise.</summary>
    private const int PointsPerComponent = 4;

    /// <summary>More components must lower the logarithm of the weights' spread by this, which is about 10%.</summary>
    private const double LeastGain = 0.1;

    /// <summary>
    /// A ring gains nothing from two components, but much from eight. So many doublings may fail in a row.
    /// </summary>
    private const int Patience = 2;

    /// <summary>Groups that lie well apart are found in a round or two, and others need not be found exactly.</summary>
    private const int GroupingRounds = 3, FittingRounds = 3;

    /// <summary>With more components than this, each has too few points to tell a shape by.</summary>
    private const int MostShaped = 16;

    private readonly ScoreTable points;
    private readonly ScoreTable squares;
    private readonly double[] weights;
    private readonly double redundancy;

    private MixtureFit(ScoreTable points, double[] weights, double redundancy)
    {
        this.points = points;
        this.weights = weights;
        this.redundancy = redundancy;
        squares = new ScoreTable(points.Dimension, points.Count);
        Dense.AddSquares(squares.Data, 1, points.Data);
    }

    /// <param name="points">The points.</param>
    /// <param name="weights">Their weights.</param>
    /// <param name="halves">0 or 1 for each, such that the two halves are independent.</param>
    /// <param name="redundancy">How many points are worth one independent point.</param>
    /// <param name="draws">The random numbers.</param>
    /// <param name="triesShapes">Whether the components may be given shapes, if that improves them.</param>
    public static Component[] Of(
        ScoreTable points, double[] weights, int[] halves, double redundancy, Draws draws, bool triesShapes = false)
    {
        MixtureFit Half(int half)
        {
            int[] members = [.. Enumerable.Range(0, points.Count).Where(i => halves[i] == half)];
            return new MixtureFit(points.Pick(members), Array.ConvertAll(members, i => weights[i]), redundancy);
        }

        var whole = new MixtureFit(points, weights, redundancy);
        var seen = Half(0);
        var unseen = Half(1);
        var best = seen.BestFor(unseen, draws);
        var toShape = triesShapes ? seen.BestToShape(best, unseen) : null;
        var fitted = (toShape ?? best).Length > 1 ? whole.Improved(toShape ?? best) : whole.Maximise([weights]);
        return toShape is null ? fitted : whole.Shaped(fitted);
    }

    /// <summary>For each component, the weight of each point times the chance that the component drew it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[][] Apportion(ScoreTable points, double[] weights, Component[] mixture)
    {
        var parts = Array.ConvertAll(mixture, points.RatiosOf);
        var total = new double[points.Count];
        foreach (var part in parts)
            Dense.Add(total, 1, part);
        foreach (var part in parts)
        {
            for (var i = 0; i < part.Length; i++)
                part[i] = part[i] / total[i] * weights[i];
        }

        return parts;
    }

    private Component[] BestFor(MixtureFit unseen, Draws draws)
    {
        var most = Math.Min(MostComponents, ComponentFit.Effective(weights) / redundancy / PointsPerComponent);
        if (most < 2 || unseen.points.Count == 0)
            return [];

        var best = Maximise([weights]);
        var least = unseen.Loss(best);
        for (int groups = 2, failures = 0; groups <= most && failures < Patience; groups *= 2)
        {
            var mixture = Improved(Maximise(Group(groups, draws)));
            var loss = unseen.Loss(mixture);
            failures = loss < least - LeastGain ? 0 : failures + 1;
            if (failures > 0)
                continue;
            best = mixture;
            least = loss;
        }

        return best;
    }

    /// <summary>The mixture, or one component in its place, if that gains by a shape; otherwise null.</summary>
    private Component[]? BestToShape(Component[] mixture, MixtureFit unseen)
    {
        if (points.Dimension > ShapeFit.MostScores || ComponentFit.Effective(weights) < PointsPerComponent)
            return null;

        var single = Maximise([weights]);
        Component[][] rivals = mixture.Length is > 1 and <= MostShaped ? [single, mixture] : [single];
        var losses = Array.ConvertAll(rivals, rival => unseen.Loss(Shaped(rival)));
        var least = losses.Min();
        var gains = least < unseen.Loss(mixture.Length > 0 ? mixture : single) - LeastGain;
        return gains ? rivals[Array.IndexOf(losses, least)] : null;
    }

    private Component[] Shaped(Component[] mixture) =>
        [.. Apportion(points, weights, mixture).SelectMany((part, k) => ShapeFit.Of(mixture[k], points, part))];

    /// <summary>
    /// Rényi's divergence of order 3/2 from a mixture, less a constant. That of order 2 is the weights' variance, but
    /// is too noisy to choose by, and that of order 1 would overlook a small region that is badly covered.
    /// </summary>
    private double Loss(Component[] mixture)
    {
        var ratios = points.RatiosOf(mixture);
        double sum = 0;
        for (var i = 0; i < ratios.Length; i++)
            sum += weights[i] / Math.Sqrt(ratios[i]);
        return 2 * Math.Log(sum);
    }

    private Component[] Improved(Component[] mixture)
    {
        for (var round = 0; round < FittingRounds; round++)
            mixture = Maximise(Apportion(points, weights, mixture));
        return mixture;
    }

    /// <summary>
    /// A component for each list of weights. One that rests on too few points is left out, unless all do.
    /// </summary>
    private Component[] Maximise(double[][] parts)
    {
        var filled = Array.FindAll(parts, part => ComponentFit.Effective(part) >= PointsPerComponent);
        return Component.Sharing(Array.ConvertAll(filled.Length > 0 ? filled : [weights], ComponentOf), 1);
    }

    private Component ComponentOf(double[] part)
    {
        var mass = part.Sum();
        var effective = Math.Max(ComponentFit.Effective(part) / redundancy, 1);
        return ComponentFit.Of(mass, Sums(points, part, 1 / mass), Sums(squares, part, 1 / mass), effective);
    }

    private static double[] Sums(ScoreTable table, double[] part, double factor)
    {
        var sums = new double[table.Dimension];
        for (var j = 0; j < sums.Length; j++)
            sums[j] = factor * Dense.Dot(part, table.Run(j));
        return sums;
    }

    /// <summary>Spherical k-means. Each seed is likelier the further its direction is from those before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[][] Group(int groups, Draws draws)
    {
        var lengths = new double[points.Count];
        for (var j = 0; j < points.Dimension; j++)
            Dense.Add(lengths, 1, squares.Run(j));

        var along = new double[groups][];
        double[] chances = [.. weights];
        for (var k = 0; k < groups; k++)
        {
            along[k] = Along(points.Point(draws.Among(chances)));
            for (var i = 0; i < chances.Length; i++)
            {
                var gap = (1 - (along[k][i] / Math.Sqrt(lengths[i]))) / 2;
                chances[i] = Math.Min(chances[i], weights[i] * gap * gap);
            }
        }

        var parts = ByLargest(along);
        for (var round = 0; round < GroupingRounds; round++)
            parts = ByLargest(Array.ConvertAll(parts, part => Along(Sums(points, part, 1))));
        return parts;
    }

    /// <summary>How far each point goes in a direction; 0 if there is no direction.</summary>
    private double[] Along(double[] direction)
    {
        var distances = new double[points.Count];
        var length = Dense.Norm(direction);
        for (var j = 0; j < direction.Length && length > 0; j++)
            Dense.Add(distances, direction[j] / length, points.Run(j));
        return distances;
    }

    /// <summary>Gives the weight of each point to the direction in which it goes furthest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[][] ByLargest(double[][] along)
    {
        var parts = Array.ConvertAll(along, _ => new double[points.Count]);
        for (var i = 0; i < points.Count; i++)
        {
            var leader = 0;
            for (var k = 1; k < along.Length; k++)
                leader = along[k][i] > along[leader][i] ? k : leader;
            parts[leader][i] = weights[i];
        }

        return parts;
    }
}
