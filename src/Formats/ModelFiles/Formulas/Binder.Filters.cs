using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

// The conditions after a generator's 'if'.
internal sealed partial class Binder
{
    private bool Holds(Syntax filter, Scope scope) => filter switch
    {
        PrefixSyntax { Operator: "not" } denial => !Holds(denial.Operand, scope),
        ChainSyntax { Level: Precedence.Or } any => any.Operands.Any(operand => Holds(operand, scope)),
        ChainSyntax { Level: Precedence.And } all => all.Operands.All(operand => Holds(operand, scope)),
        ChainSyntax { Level: Precedence.Comparison } chain =>
            Enumerable.Range(0, chain.Operators.Count).All(link => Holds(chain, link, scope)),
        MembershipSyntax membership => Holds(membership, scope),
        _ => throw filter.Error("a filter must be a comparison, such as j != i or (d, t) in lanes"),
    };

    private bool Holds(MembershipSyntax membership, Scope scope)
    {
        var label = Label(membership.Element, scope);
        var among = EvaluateWithLabels(membership.Set, scope);
        if (!among.IsVector)
            throw membership.Set.Error($"'in' needs a set, a range or a list, and {membership.Set.Quoted} is not one");
        if (!among.IsSet && !among.IsOverHeaders)
            return IsListed(label, among, membership);

        var set = among.Set!;
        var labels = label.Labels;
        if (labels.Length != set.Arity)
            throw membership.Error($"a member of {set.Title} has {set.Arity} labels, not {labels.Length}");
        if (membership.Element is not TupleSyntax tuple || tuple.Items.Count != labels.Length)
            return Find(set, label) >= 0;
        return set.Find([.. labels.Select((each, k) => Seek(set.Components[k], each, tuple.Items[k]))]) >= 0;
    }

    private bool IsListed(Value label, Value list, MembershipSyntax membership)
    {
        Spend(list.Size, membership);
        foreach (var node in list.Flatten())
            RequireConstant(node, membership.Set, "a filter");
        var written = (membership.Set as ListSyntax)?.Items;
        var isListed = false;
        foreach (var (i, item) in list.Items.Index())
        {
            if (written?.Count == list.Items.Length && label.Member?.Set is SimpleSet home && written[i] is LabelSyntax)
                Seek(home, item, written[i]);
            isListed |= AreEqual(label, item);
        }

        return isListed;
    }

    private bool Holds(ChainSyntax chain, int link, Scope scope)
    {
        var (before, after, comparison) = (chain.Operands[link], chain.Operands[link + 1], chain.Operators[link]);
        var left = EvaluateWithLabels(before, scope);
        var right = EvaluateWithLabels(after, scope);
        var isEquality = comparison is "==" or "!=";
        var areMembers = left.Member is not null && right.Member is not null;
        if (!left.HasText && !right.HasText && !(areMembers && isEquality))
            return Compare(FilterNumber(left, before), comparison, FilterNumber(right, after));
        if (left.IsVector || right.IsVector)
            throw chain.Error($"a filter compares single labels, and {chain.Quoted} has a vector; use 'in'");

        var (known, other, written) = before is LabelSyntax ? (right, left, before) : (left, right, after);
        var position = known.Member?.Set is SimpleSet home && written is LabelSyntax ? Seek(home, other, written) : -1;
        if (isEquality)
            return (position >= 0 ? position == known.Member!.Position : AreEqual(left, right)) == (comparison == "==");

        // Labels are in the order of their set.
        if (known.Member?.Set is not { } set || Find(set, other) < 0)
            throw chain.Error($"only labels of one set have an order{scope.Where}");
        return Compare(Find(set, left), comparison, Find(set, right));
    }

    private static double FilterNumber(Value value, Syntax syntax) =>
        RequireConstant(value.Node ?? throw NotScalar(syntax, "a filter"), syntax, "a filter");

    private static bool AreEqual(Value left, Value right)
    {
        if (left.Items.Length > 0 || right.Items.Length > 0)
            return left.Items.Length == right.Items.Length && left.Items.Zip(right.Items, AreEqual).All(same => same);
        if (left.Node is { IsConstant: true } && right.Node is { IsConstant: true })
            return left.Node == right.Node;
        return left.Member is { } member && Find(member.Set, right) == member.Position;
    }

    private static bool Compare(double a, string comparison, double b) => comparison switch
    {
        "<" => a < b,
        "<=" => a <= b,
        ">" => a > b,
        ">=" => a >= b,
        "==" => a == b,
        _ => a != b,
    };
}
