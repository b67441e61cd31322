using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt;

/// <summary>
/// A comparison of two expressions, or of each entry of two <see cref="Indexed"/>, for
/// <see cref="ProgramBuilder.SubjectTo"/>. If it uses data, it must hold in every scenario.
/// </summary>
public sealed class Condition
{
    private readonly Expr[] left, right;
    private readonly Relation relation;
    private readonly Shape shape;

    internal Condition(Expr left, Relation relation, Expr right)
        : this([left], relation, [right], Shape.Scalar)
    {
    }

    internal Condition(Expr[] left, Relation relation, Expr[] right, Shape shape)
    {
        this.left = left;
        this.relation = relation;
        this.right = right;
        this.shape = shape;
    }

    /// <summary>A constraint for each entry. As in a model file, an infinite limit leaves an entry free.</summary>
    internal List<Constraint> In(Graph graph, string text)
    {
        Constraint Entry(int entry)
        {
            var name = shape.Axes.Count == 0 ? text : $"{text} (entry {LabelText.Join(shape.LabelsOf(entry))})";
            return new(left[entry].In(graph), relation, right[entry].In(graph), new Origin(name, null));
        }

        bool IsFree(int entry) => shape.Axes.Count > 0 && (relation, right[entry].AsNumber())
            is (Relation.AtMost, double.PositiveInfinity) or (Relation.AtLeast, double.NegativeInfinity);
        return [.. Enumerable.Range(0, shape.Size).Where(entry => !IsFree(entry)).Select(Entry)];
    }
}
