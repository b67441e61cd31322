using System.Numerics;
using System.Runtime.CompilerServices;
using CompositeOpt.Evaluation.Recourse.Forms;
using CompositeOpt.Numerics.Linear;
using CompositeOpt.Numerics.Linear.Simplex;

namespace CompositeOpt.Evaluation.Recourse.Solvers;

/// <summary>
/// Finds the other scenarios of a batch for which one optimal basis is optimal too, where only right-hand sides vary.
/// </summary>
/// <remarks>
/// A basis B stays dual feasible whatever b is, so it is optimal wherever B⁻¹b is within its bounds. That is affine in
/// the few random entries of b, and is tested on a vector of scenarios at a time. It pays where bases are far fewer
/// than scenarios, so it is tried ever more rarely while it costs more than the solves that it saves. Cost is counted,
/// not timed, so runs repeat.
/// </remarks>
internal sealed class Bunching(DualSimplex simplex, (int Row, Cell Cell)[] random, int capacity)
{
    /// <summary>
    /// The most solves that it sits out, so that it notices when it would pay again, at a negligible cost.
    /// </summary>
    private const int LongestPause = 4096;

    /// <summary>About how many operations a solve takes for each operation of one solve with its factors.</summary>
    private const int SolveCost = 12;

    /// <summary>What even the smallest solve costs, as a number of entries in its factors.</summary>
    private const int SolveOverhead = 20;

    /// <summary>Savings beyond this are forgotten, so that an early run of luck does not pay for long waste.</summary>
    private const int MostSolvesInCredit = 64;

    private readonly double[][] responses = Array.ConvertAll(random, _ => new double[simplex.RightSide.Length]);
    private readonly long[] pending = new long[capacity + Vector<long>.Count];
    private readonly double[] lowest = new double[random.Length], highest = new double[random.Length];
    private readonly Test[] tests = new Test[simplex.RightSide.Length];
    private Term[] terms = new Term[16];
    private int testCount, pause, wait;
    private long credit;
    private bool isBatchNew;

    public void BeginBatch() => isBatchNew = true;

    /// <summary>
    /// Settles the scenarios after <paramref name="solved"/> that share the basis which the simplex just found for it.
    /// They get the given <paramref name="duals"/>, which are those of the stage's own rows.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Spread(StageBatch batch, int solved, Span<Basis?> bases, double[] duals)
    {
        wait--;
        if (wait >= 0 || solved + 1 == batch.Count)
            return;
        if (isBatchNew)
            Survey(batch);

        var size = simplex.Factor.Size + simplex.RightSide.Length;
        long work = random.Length * size;
        MakeTests();
        var settled = Apply(batch, solved, bases, duals, ref work);

        var cost = (long)SolveCost * (size + SolveOverhead);
        credit = Math.Min(credit + (settled * cost) - work, MostSolvesInCredit * cost);
        if (credit >= 0)
        {
            wait = 0;
            pause = 0;
            return;
        }

        // It has cost more than it saved, so it sits out some solves, and twice as many the next time.
        wait = pause;
        pause = Math.Min((2 * pause) + 1, LongestPause);
        credit = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Survey(StageBatch batch)
    {
        isBatchNew = false;
        Array.Clear(pending);
        for (var s = 0; s < batch.Count; s++)
            pending[s] = batch.Statuses[s] == StageStatus.Pending ? -1 : 0;
        for (var k = 0; k < random.Length; k++)
        {
            var (low, high) = (double.MaxValue, double.MinValue);
            foreach (var value in random[k].Cell.Column(batch.Count))
                (low, high) = (double.MinNative(low, value), double.MaxNative(high, value));
            (lowest[k], highest[k]) = (low, high);
        }
    }

    // A basic variable that stays within its bounds over the box around the batch needs no test.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MakeTests()
    {
        for (var k = 0; k < random.Length; k++)
        {
            Array.Clear(responses[k]);
            responses[k][random[k].Row] = 1;
            simplex.Factor.Solve(responses[k]);
        }

        var termCount = 0;
        testCount = 0;
        for (var i = 0; i < tests.Length; i++)
        {
            if (terms.Length < termCount + random.Length)
                Array.Resize(ref terms, 2 * (termCount + random.Length));

            var first = termCount;
            double least = 0, most = 0;
            for (var k = 0; k < random.Length; k++)
            {
                var rate = responses[k][i];
                if (rate == 0)
                    continue;
                var from = simplex.RightSide[random[k].Row];
                terms[termCount++] = new Term(k, rate, from);
                var (down, up) = (rate * (lowest[k] - from), rate * (highest[k] - from));
                least += double.MinNative(down, up);
                most += double.MaxNative(down, up);
            }

            var below = simplex.BasicLower[i] - simplex.BasicValues[i] - DualSimplex.PrimalTolerance;
            var above = simplex.BasicUpper[i] - simplex.BasicValues[i] + DualSimplex.PrimalTolerance;
            if (least >= below && most <= above)
                termCount = first;
            else
                tests[testCount++] = new Test(first, termCount, below, above);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Apply(StageBatch batch, int solved, Span<Basis?> bases, double[] duals, ref long work)
    {
        var basis = simplex.Basis;
        var settled = 0;
        long operations = 0;
        for (var s = solved + 1; s < batch.Count; s += Vector<double>.Count, operations++)
        {
            var mask = new Vector<long>(pending, s);
            for (var t = 0; t < testCount && mask != Vector<long>.Zero; t++)
            {
                var test = tests[t];
                var change = Vector<double>.Zero;
                foreach (var term in terms.AsSpan(test.First..test.End))
                    change += term.Rate * (random[term.Entry].Cell.Lanes(s) - new Vector<double>(term.From));
                mask &= Vector.GreaterThanOrEqual(change, new Vector<double>(test.Below))
                    & Vector.LessThanOrEqual(change, new Vector<double>(test.Above));
                operations += test.End - test.First + 2;

                // Neighbouring scenarios tend to fail the same test.
                if (mask == Vector<long>.Zero)
                    (tests[0], tests[t]) = (test, tests[0]);
            }

            if (mask == Vector<long>.Zero)
                continue;

            var values = new Vector<double>(simplex.Objective);
            foreach (var (row, cell) in random)
                values += simplex.Duals[row] * (cell.Lanes(s) - new Vector<double>(simplex.RightSide[row]));
            mask &= Vector.AsVectorInt64(Vector.IsFinite(values));
            batch.RecordLanes(s, mask, values, duals);
            Vector.AndNot(new Vector<long>(pending, s), mask).CopyTo(pending, s);
            for (var lane = 0; lane < Vector<long>.Count; lane++)
            {
                if (mask[lane] == 0)
                    continue;
                batch.Statuses[s + lane] = StageStatus.Optimal;
                bases[s + lane] = basis;
                settled++;
            }
        }

        work += operations;
        return settled;
    }

    /// <summary>The change in a basic variable, which is the sum of some terms, must lie between two numbers.</summary>
    private readonly record struct Test(int First, int End, double Below, double Above);

    /// <summary>A rate times the distance of a random entry from its value in the solved scenario.</summary>
    private readonly record struct Term(int Entry, double Rate, double From);
}
