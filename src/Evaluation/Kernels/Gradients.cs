using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Evaluation.Kernels;

/// <summary>Sparse gradients as expressions.</summary>
internal static class Gradients
{
    /// <summary>
    /// The derivatives by the leaves of one kind that are not plainly zero, in the order of their indices.
    /// </summary>
    public static (int Index, Node Value)[] Of(Node function, Leaf by)
    {
        if (!function.DependsOn(by.DependenceOf([])))
            return [];
        var adjoints = Differentiation.Adjoints(function, node => node.Operation == by);
        List<(int Index, Node Value)> gradient = [];
        foreach (var (node, adjoint) in adjoints)
        {
            if (node.Operation == by && !adjoint.Is(0))
                gradient.Add((node.Index, adjoint));
        }

        gradient.Sort((a, b) => a.Index - b.Index);
        return [.. gradient];
    }
}
