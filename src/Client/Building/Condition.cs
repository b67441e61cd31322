using CompositeOpt.Modeling.Problems;

namespace CompositeOpt;

/// <summary>
/// A comparison of two expressions, for <see cref="ProgramBuilder.SubjectTo"/>. If it uses data, it must hold in every
/// scenario.
/// </summary>
public sealed class Condition
{
    internal Condition(Expr left, Relation relation, Expr right)
    {
        Left = left;
        Relation = relation;
        Right = right;
    }

    internal Expr Left { get; }

    internal Relation Relation { get; }

    internal Expr Right { get; }
}
