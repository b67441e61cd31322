using System.Numerics;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace CompositeOpt.Modeling.Expressions;

/// <summary>What is proved about the curvature of a function. Both flags together mean that it is affine.</summary>
[Flags]
internal enum Curvature
{
    Unknown = 0,
    Convex = 1,
    Concave = 2,
    Affine = Convex | Concave,
}

/// <summary>An operation on numbers, with its derivatives and the facts from which convexity is proved.</summary>
internal abstract class Function(string name, Signature? signature) : Operation(name, signature)
{
    /// <summary>Whether the function has points without a derivative inside its domain.</summary>
    public virtual bool HasKinks => false;

    /// <summary>
    /// Whether finite arguments can give a value that is not finite, other than by a product's overflow.
    /// </summary>
    public virtual bool CanBeUndefined => false;

    /// <summary>Whether it is convex, and depends on each varying argument only through its absolute value.</summary>
    public virtual bool IsEvenAndConvex => false;

    /// <summary>A faster function that agrees with this one where the arguments are finite.</summary>
    public virtual Function WithoutNaN => this;

    /// <summary>The static method that applies it to two SIMD vectors, if it has one.</summary>
    public virtual MethodInfo? LanesMethod => null;

    /// <summary>The value for one argument, or for two. More arguments are folded from the left.</summary>
    public abstract double Evaluate(double a, double b);

    /// <summary>
    /// A lone argument is paired with 0, so a function of a list for which 0 is not neutral overrides this.
    /// </summary>
    public virtual double Evaluate(ReadOnlySpan<double> arguments)
    {
        var value = Evaluate(arguments[0], arguments.Length > 1 ? arguments[1] : 0);
        for (var i = 2; i < arguments.Length; i++)
            value = Evaluate(value, arguments[i]);
        return value;
    }

    /// <summary>
    /// <see cref="Evaluate(double, double)"/> over columns whose length is a multiple of the vector width. A mask of 0
    /// repeats an operand's first vector, and a mask of −1 walks along it.
    /// </summary>
    public virtual unsafe void Run(double* a, nint maskA, double* b, nint maskB, double* result, nint count)
    {
        for (nint i = 0; i < count; i++)
            result[i] = Evaluate(a[i & maskA], b[i & maskB]);
    }

    /// <summary>The derivative by each argument; at a kink, the entries of one subgradient.</summary>
    public abstract Node[] Partials(Node node);

    /// <summary>Bounds on the value, given bounds on the arguments.</summary>
    public virtual Interval Range(Interval[] arguments) => Interval.All;

    /// <summary>The curvature in those arguments that depend on the decision, within the given bounds.</summary>
    public virtual Curvature CurvatureOn(Node node, Interval[] arguments) => Curvature.Unknown;

    /// <summary>
    /// 1 if the function never falls in an argument within the given bounds, −1 if it never rises, and else 0.
    /// </summary>
    public virtual int Monotonicity(int argument, Interval[] arguments) => 0;

    /// <summary>For a function with kinks, a smooth one within <paramref name="width"/> of it.</summary>
    public virtual Node Smoothed(Node[] arguments, Node width) =>
        throw new InvalidOperationException($"{Name} has no kinks.");

    /// <summary>A function of whole SIMD vectors. It is a struct so that the loop is compiled anew for each.</summary>
    internal interface ILanes
    {
        static abstract Vector<double> Apply(Vector<double> a, Vector<double> b);
    }

    /// <summary>A function that has a SIMD form.</summary>
    internal abstract class Vectorised<TLanes>(string name, Signature? signature) : Function(name, signature)
        where TLanes : struct, ILanes
    {
        private MethodInfo? lanesMethod;

        public sealed override MethodInfo? LanesMethod =>
            lanesMethod ??= typeof(TLanes).GetMethod(nameof(ILanes.Apply));

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public sealed override unsafe void Run(double* a, nint maskA, double* b, nint maskB, double* result, nint count)
        {
            for (nint i = 0; i < count; i += Vector<double>.Count)
                TLanes.Apply(Vector.Load(a + (i & maskA)), Vector.Load(b + (i & maskB))).Store(result + i);
        }
    }
}
