using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Oracle;

/// <summary>
/// The constant Hessian of a quadratic objective. That is a sum of multiples of: what is affine; products of two affine
/// factors, which may hold means; and means or totals of squares of affine residuals, such as a variance.
/// </summary>
internal static class ObjectiveHessian
{
    /// <summary>Null if the objective's smooth part is no such sum, or if the matrix is too large to hold.</summary>
    public static async Task<SparseMatrix?> OfAsync(
        CompositeForm form, Centres centres, GaussNewtonMatrix ofLosses, CancellationToken cancellation)
    {
        if (form.Anchoring.Length > 0)
            return null;

        var origin = await centres.OriginAsync(form.Model.Scenarios?.Count ?? 0, cancellation);
        var sum = new SymmetricSum(form.Inputs.Variables);
        var factors = new Dictionary<Node, AffineForm?>();
        List<LinearTerm> ofMeasures = [];
        foreach (var term in LinearCombination.Of(InVariables(form, origin)))
        {
            cancellation.ThrowIfCancellationRequested();
            var node = term.Node;
            if (node.IsConstant || node.Operation == Leaf.Variable)
                continue;
            if (node.Operation == Leaf.Input && IsQuadratic(form, form.Measures[node.Index]))
                ofMeasures.Add(term);
            else if (!TryAddProduct(sum, term, factors))
                return null;
        }

        foreach (var (node, weight, _) in ofMeasures)
            await ofLosses.AddAsync(sum, form.Measures[node.Index], weight.Value, origin, isSigned: true, cancellation);
        return sum.ToSparse() is { } hessian && Array.TrueForAll(hessian.Values, double.IsFinite) ? hessian : null;
    }

    private static bool IsQuadratic(CompositeForm form, FormMeasure measure) =>
        SumOfSquares.Of(form).Under(measure) is { IsQuadratic: true };

    /// <summary>The smooth part with affine measures written out, and each other as the input of its index.</summary>
    private static Node InVariables(CompositeForm form, MeasureSweep origin)
    {
        var graph = new Graph();
        Node WrittenOut(FormMeasure measure)
        {
            if (measure.Role != MeasureRole.Affine)
                return graph.Leaf(Leaf.Input, measure.Index);
            var (value, _, slope) = origin.Values[measure.Index]!.Whole;
            var terms = new WeightedTerms(slope.Indices.Length);
            for (var k = 0; k < slope.Indices.Length; k++)
                terms.Add(slope.Values[k], graph.Variable(slope.Indices[k]));
            return value + terms.Sum(graph);
        }

        Node? Replace(Node node, Node[] arguments) =>
            node.Operation is Measure ? WrittenOut(form.MeasureOf(node))
            : Markers.IsComponent(node) ? arguments[0]
            : null;
        return graph.Import([form.SmoothObjective], Replace, node => node.Operation is Measure)[0];
    }

    private static bool TryAddProduct(SymmetricSum sum, LinearTerm term, Dictionary<Node, AffineForm?> factors)
    {
        AffineForm? Read(Node factor)
        {
            if (!factors.ContainsKey(factor))
                factors.Add(factor, AffineForm.Of(factor));
            return factors[factor];
        }

        var (node, weight, _) = term;
        if (node.Operation is not (Multiply or Square) || Read(node[0]) is not { } first)
            return false;
        if (node.Operation is Square)
            sum.AddSquare(2 * weight.Value, first.Slope);
        else if (Read(node[1]) is { } second)
            sum.AddProduct(weight.Value, first.Slope, second.Slope);
        else
            return false;
        return true;
    }
}
