using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>
/// Finds which variables the curvature of F can couple: those that meet below one of its nonlinear operations.
/// </summary>
internal static class Couplings
{
    /// <summary>
    /// Sets of variables such that every entry of the Lagrangian's Hessian that may not be 0 lies within one of them.
    /// </summary>
    public static int[][] Of(CompositeForm form)
    {
        bool IsCurved(Node node) =>
            !form.IsOuter(node) && node.Operation is not (Leaf or Measure) && !SumOfSquares.IsLinear(node);
        int[] VariablesOf(Node root) =>
            [.. Graph.Reachable([root]).Where(node => node.Operation == Leaf.Variable).Select(node => node.Index)];
        var outermost = Graph.Reachable(form.Rows, IsCurved).Where(IsCurved);
        return [.. outermost.Where(node => node.DependsOn(Dependence.Decision)).Select(VariablesOf)];
    }
}
