using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CompositeOpt.Modeling.Expressions;
using MathNet.Numerics;

namespace CompositeOpt.Modeling.Scenarios.Sampling;

/// <summary>
/// The distribution of one random input. Every draw is the quantile of one uniform number, so that it can be made
/// alone, and inputs can be correlated through their ranks. <see cref="Name"/> and <see cref="Numbers"/> are all there
/// is to store.
/// </summary>
internal abstract class Distribution(DistributionFamily family, double[] numbers)
{
    /// <summary>The exponential of a number up to this size is a normal double.</summary>
    protected const double LargestExponent = 700;

    /// <summary>The least number that a <see cref="RandomStream"/> gives. The greatest is 1 less this.</summary>
    protected const double SmallestUniform = 1.0 / (1L << 53);

    public DistributionFamily Kind => family;

    public virtual string Name => family.Name;

    /// <summary>The parameters in order, with lists written out one after the other.</summary>
    public IReadOnlyList<double> Numbers => numbers;

    public abstract Interval Support { get; }

    /// <summary>Replaces probabilities in (0, 1) by their quantiles. They must fill whole SIMD vectors.</summary>
    public abstract void FromUniform(Span<double> values);

    /// <summary>Replaces standard normal numbers by the quantiles of the same probability.</summary>
    public virtual void FromNormal(Span<double> values)
    {
        foreach (ref var value in values)
        {
            var probability = SpecialFunctions.Erfc(-value / Constants.Sqrt2) / 2;
            value = Math.Clamp(probability, SmallestUniform, 1 - SmallestUniform);
        }

        FromUniform(values);
    }

    /// <summary>
    /// As <see cref="FromNormal"/>, for scores of at most <see cref="NormalTails.LargestScore"/> in size, and as
    /// accurate far into the upper tail as into the lower. This way suits values that are bounded or discrete, to which
    /// the rounding of a probability near 1 makes no difference.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void FromScores(Span<double> values)
    {
        NormalTails.LogHazards(values, sign: -1);
        foreach (ref var h in Vectors(values))
            h = Vector.MinNative(Exp(-Exp(h)), new Vector<double>(1 - SmallestUniform));
        FromUniform(values);
    }

    /// <summary>The quantile of one probability in (0, 1).</summary>
    public double Quantile(double probability)
    {
        Span<double> lanes = stackalloc double[Vector<double>.Count];
        lanes.Fill(probability);
        FromUniform(lanes);
        return lanes[0];
    }

    /// <summary>The distribution as a model file would name it.</summary>
    public override string ToString() => family.Describe(numbers);

    protected static Span<Vector<double>> Vectors(Span<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);

    /// <summary>
    /// The exponential, kept within the normal doubles. Beyond them the library takes another path for the whole
    /// vector, which would make a draw depend on its neighbours.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static Vector<double> Exp(Vector<double> x) =>
        Vector.Exp(Vector.ClampNative(x, new Vector<double>(-LargestExponent), new Vector<double>(LargestExponent)));
}
