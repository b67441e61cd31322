using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CompositeOpt.Core.Risk;

/// <summary>
/// The probability vectors on the scenarios that lie within a 1-Wasserstein radius of the given one, with Euclidean
/// ground distance.
/// </summary>
/// <remarks>
/// At a price λ for transport, scenario i sends its probability to a j that maximises v_j − λ·d_ij. The worst case
/// mixes two such plans that are both best at one price, one over the budget and one within it. That price is found by
/// cutting planes, which end after finitely many steps. Two facts spare most of the s² distances, so that none need be
/// stored: a scenario with the same destination in both plans keeps it at every price between, and by the triangle
/// inequality only scenarios that stay put receive anything.
/// </remarks>
internal sealed class WassersteinBall(double[][] coordinates, double[] probabilities, double radius)
{
    /// <summary>
    /// The work for one worst case grows with the square of the number of scenarios, so that number is capped.
    /// </summary>
    public const int ScenarioLimit = 20_000;

    /// <summary>
    /// The cutting planes need a few dozen rounds. Only rounding among tied plans could go on longer.
    /// </summary>
    private const int RoundLimit = 200;

    /// <summary>The share of the gain between two plans by which a third must beat them, beyond rounding.</summary>
    private const double LeastImprovement = 1e-13;

    /// <summary>Probabilities in the ball under which the mean of <paramref name="values"/> is greatest.</summary>
    public double[] WorstCase(ReadOnlySpan<double> values)
    {
        var worth = values.ToArray();
        var order = Enumerable.Range(0, values.Length).ToArray();
        Array.Sort(order, (i, j) => worth[i].Equals(worth[j]) ? i - j : worth[j].CompareTo(worth[i]));

        Move[] within = new Move[worth.Length], over = new Move[worth.Length];
        for (var i = 0; i < worth.Length; i++)
        {
            within[i] = new Move(i, 0);
            over[i] = worth[i] < worth[order[0]] ? new Move(order[0], Distance(i, order[0])) : within[i];
        }

        if (CostOf(over) <= radius)
            return Mix(within, over, 1);

        var receivers = new Receivers(coordinates, worth);
        for (var round = 1; ; round++)
        {
            var (gain, cost) = Difference(over, within, worth);
            var price = gain / cost;
            var plan = BestPlan(price, order, within, over, receivers);
            var (planGain, planCost) = Difference(plan, within, worth);
            var isBetter = planGain - price * planCost > LeastImprovement * gain;
            if (!isBetter || plan.AsSpan().SequenceEqual(over) || round == RoundLimit)
                return Mix(within, over, Math.Clamp((radius - CostOf(within)) / cost, 0, 1));
            if (CostOf(plan) <= radius)
                within = plan;
            else
                over = plan;
        }
    }

    private static Move[] BestPlan(double price, int[] byFallingValue, Move[] within, Move[] over, Receivers receivers)
    {
        var plan = new Move[within.Length];
        receivers.Clear();
        foreach (var i in byFallingValue)
        {
            plan[i] = within[i].To == over[i].To ? within[i] : receivers.BestFor(i, price, within[i], over[i]);
            if (plan[i].To == i)
                receivers.Add(i);
        }

        return plan;
    }

    private (double Gain, double Cost) Difference(Move[] plan, Move[] from, double[] worth)
    {
        double gain = 0, cost = 0;
        for (var i = 0; i < plan.Length; i++)
        {
            gain += probabilities[i] * (worth[plan[i].To] - worth[from[i].To]);
            cost += probabilities[i] * (plan[i].Distance - from[i].Distance);
        }

        return (gain, cost);
    }

    private double CostOf(Move[] plan)
    {
        double cost = 0;
        for (var i = 0; i < plan.Length; i++)
            cost += probabilities[i] * plan[i].Distance;
        return cost;
    }

    private double[] Mix(Move[] within, Move[] over, double shareOver)
    {
        var mixed = new double[within.Length];
        for (var i = 0; i < mixed.Length; i++)
        {
            var moved = within[i].To == over[i].To ? 0 : shareOver * probabilities[i];
            mixed[over[i].To] += moved;
            mixed[within[i].To] += probabilities[i] - moved;
        }

        return mixed;
    }

    private double Distance(int i, int j)
    {
        double sum = 0;
        foreach (var axis in coordinates)
            sum += (axis[i] - axis[j]) * (axis[i] - axis[j]);
        return Math.Sqrt(sum);
    }

    private readonly record struct Move(int To, double Distance);

    /// <summary>
    /// The scenarios that stay put, by falling value, in groups of a SIMD vector: values, then each coordinate.
    /// </summary>
    private sealed class Receivers(double[][] coordinates, double[] worth)
    {
        private static int Lanes => Vector<double>.Count;

        private readonly double[] packed = new double[(worth.Length + Lanes) * (coordinates.Length + 1)];
        private readonly int[] scenarios = new int[worth.Length];
        private readonly double[] source = new double[coordinates.Length];
        private int count;

        public void Clear() => count = 0;

        public void Add(int scenario)
        {
            var (group, lane) = Math.DivRem(count, Lanes);
            var start = group * Lanes * (coordinates.Length + 1);
            if (lane == 0)
                packed.AsSpan(start, Lanes).Fill(double.NegativeInfinity);
            packed[start + lane] = worth[scenario];
            for (var axis = 0; axis < coordinates.Length; axis++)
                packed[start + (axis + 1) * Lanes + lane] = coordinates[axis][scenario];
            scenarios[count] = scenario;
            count++;
        }

        /// <summary>The best move at a price between those of two plans. Its value lies between theirs too.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Move BestFor(int scenario, double price, Move near, Move far)
        {
            var source = this.source;
            for (var axis = 0; axis < source.Length; axis++)
                source[axis] = coordinates[axis][scenario];

            var packed = MemoryMarshal.Cast<double, Vector<double>>(this.packed.AsSpan());
            var nearNet = worth[near.To] - price * near.Distance;
            var farNet = worth[far.To] - price * far.Distance;
            var (best, most) = farNet > nearNet ? (far, farNet) : (near, nearNet);
            for (var first = CountAbove(worth[far.To]) / Lanes * Lanes; first < count; first += Lanes)
            {
                var at = first / Lanes * (source.Length + 1);
                if (packed[at][0] - price * near.Distance <= most)
                    break;

                var group = packed.Slice(at + 1, source.Length);
                var squares = Vector<double>.Zero;
                for (var axis = 0; axis < group.Length; axis++)
                {
                    var offset = group[axis] - new Vector<double>(source[axis]);
                    squares += offset * offset;
                }

                var distances = Vector.SquareRoot(squares);
                var net = packed[at] - price * distances;
                if (!Vector.GreaterThanAny(net, new Vector<double>(most)))
                    continue;
                for (var lane = 0; lane < Lanes; lane++)
                {
                    if (net[lane] > most)
                    {
                        best = new Move(scenarios[first + lane], distances[lane]);
                        most = net[lane];
                    }
                }
            }

            return best;
        }

        private int CountAbove(double value)
        {
            var (low, high) = (0, count);
            while (low < high)
            {
                var middle = (low + high) / 2;
                (low, high) = worth[scenarios[middle]] > value ? (middle + 1, high) : (low, middle);
            }

            return low;
        }
    }
}
