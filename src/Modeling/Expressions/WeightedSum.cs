using System.Runtime.InteropServices;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Modeling.Expressions;

/// <summary>
/// Σ wᵢ·aᵢ for constants wᵢ: a row of a matrix as one node, where a sum of products would take two for each entry.
/// </summary>
/// <remarks>
/// In a model its arguments are affine in the first-stage variables. Derivatives put other expressions there, but
/// never one that depends on the scenario or on a second stage: such a sum is written out.
/// </remarks>
/// <param name="weights">Finite numbers other than 0, which are never changed.</param>
internal sealed class WeightedSum(double[] weights) : Function(StoredName, null)
{
    public const string StoredName = "weighted sum";

    /// <summary>A shorter sum is written out, since its few products cost no more than this node does.</summary>
    public const int FewestTerms = 16;

    private readonly int hash = HashOf(weights);

    public double[] Weights => weights;

    public override double Evaluate(double a, double b) => Evaluate([a, b]);

    public override double Evaluate(ReadOnlySpan<double> arguments) => Dense.Dot(weights, arguments);

    public override Node? Simplify(Graph graph, Node[] arguments)
    {
        var isVarying = (DependenceOf(arguments) & (Dependence.Scenario | Dependence.SecondStage)) != 0;
        return isVarying || arguments.Length < FewestTerms
            ? graph.Sum(arguments.Select((argument, i) => weights[i] * argument))
            : null;
    }

    public override Node[] Partials(Node node) => Array.ConvertAll(weights, node.Graph.Constant);

    public override Interval Range(Interval[] arguments)
    {
        var range = new Interval(0, 0);
        for (var i = 0; i < weights.Length; i++)
        {
            var atLower = weights[i] * arguments[i].Lower;
            var atUpper = weights[i] * arguments[i].Upper;
            range += weights[i] > 0 ? new Interval(atLower, atUpper) : new Interval(atUpper, atLower);
        }

        return range;
    }

    public override Curvature CurvatureOn(Node node, Interval[] arguments) => Curvature.Affine;

    public override int Monotonicity(int argument, Interval[] arguments) => weights[argument] > 0 ? 1 : -1;

    public override bool Equals(object? obj) => ReferenceEquals(this, obj)
        || (obj is WeightedSum other && hash == other.hash && Bytes(weights).SequenceEqual(Bytes(other.Weights)));

    public override int GetHashCode() => hash;

    private static ReadOnlySpan<byte> Bytes(double[] numbers) => MemoryMarshal.AsBytes(numbers.AsSpan());

    private static int HashOf(double[] numbers)
    {
        var hash = new HashCode();
        hash.AddBytes(Bytes(numbers));
        return hash.ToHashCode();
    }
}
