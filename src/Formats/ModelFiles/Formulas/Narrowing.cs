using CompositeOpt.Modeling.Indexing;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>
/// Finds the members of a loop's set that its filters can let through, without trying the others. So a sum over the
/// lanes from one depot costs what those lanes cost, whether it says <c>for t in towns if (d, t) in lanes</c> or
/// <c>for (i, t) in lanes if i == d</c>. The filters are still applied to what is found, so too many do no harm.
/// </summary>
/// <param name="binder">The binder.</param>
/// <param name="loop">The loop.</param>
/// <param name="set">The set that it runs over.</param>
/// <param name="scope">The scope around the loop.</param>
internal sealed class Narrowing(Binder binder, Loop loop, LabelSet set, Scope scope)
{
    /// <summary>The indices of this loop and of the loops inside it, which have no value yet.</summary>
    private readonly List<string> unbound = [.. loop.Indices.Select(index => index.Name)];

    /// <summary>The members in order; null if any may pass.</summary>
    /// <param name="inner">The loops inside this one, whose filters may use its indices too.</param>
    public ArraySegment<int>? Candidates(IEnumerable<Loop> inner)
    {
        if (loop.Indices.Count != set.Arity)
            return null;
        var fewest = Passing(loop.Filter);
        foreach (var later in inner.TakeWhile(later => later.Indices.All(index => ComponentOf(index) < 0)))
        {
            unbound.AddRange(later.Indices.Select(index => index.Name));
            fewest = Fewer(fewest, Passing(later.Filter));
        }

        return fewest;
    }

    private static ArraySegment<int>? Fewer(ArraySegment<int>? some, ArraySegment<int>? others) =>
        some is null || others?.Count < some.Value.Count ? others : some;

    private static ArraySegment<int> InOrder(IEnumerable<int> members) => members.Distinct().Order().ToArray();

    private static int[] Open(LabelSet of) => [.. Enumerable.Repeat(LabelSet.Any, of.Arity)];

    private ArraySegment<int>? Passing(Syntax? filter) => filter switch
    {
        ChainSyntax { Level: Precedence.And } all => all.Operands.Select(Passing).Aggregate(Fewer),
        ChainSyntax { Level: Precedence.Or } any => PassingAny(any.Operands),
        ChainSyntax { Operators: ["=="], Operands: [var left, var right] } => Equal(left, right) ?? Equal(right, left),
        MembershipSyntax { Element: TupleSyntax tuple, Set: NameSyntax name } => Within(tuple.Items, name),
        MembershipSyntax { Set: NameSyntax name } single => Within([single.Element], name),
        _ => null,
    };

    private ArraySegment<int>? PassingAny(IReadOnlyList<Syntax> filters)
    {
        var parts = filters.Select(Passing).ToList();
        if (parts.Exists(part => part is null))
            return null;
        return InOrder(parts.SelectMany(part => part!.Value));
    }

    private ArraySegment<int>? Equal(Syntax index, Syntax other)
    {
        var component = ComponentOf(index);
        if (component < 0 || Known(other) is not { } label)
            return null;
        var pattern = Open(set);
        pattern[component] = binder.Seek(set.Components[component], label, other);
        return set.Matching(pattern);
    }

    private ArraySegment<int>? Within(IReadOnlyList<Syntax> labels, NameSyntax name)
    {
        int[] components = [.. labels.Select(ComponentOf)];
        if (components.Max() < 0 || unbound.Contains(name.Name))
            return null;
        var among = binder.EvaluateWithLabels(name, scope);
        if (among is not { IsSet: true, Set: { } sparse } || sparse.Arity != labels.Count)
            return null;
        int Position(Syntax written, int k) =>
            Known(written) is { } label ? binder.Seek(sparse.Components[k], label, written) : LabelSet.Any;
        var tuples = sparse.Matching([.. labels.Select(Position)]);
        if (tuples.Count > set.Count)
            return null;

        ArraySegment<int> Members(int tuple)
        {
            var pattern = Open(set);
            foreach (var (k, component) in components.Index().Where(label => label.Item >= 0))
                pattern[component] = set.Components[component].Find(sparse.Components[k], sparse.PositionIn(tuple, k));
            return set.Matching(pattern);
        }

        binder.Spend(tuples.Count, name);
        var members = InOrder(tuples.SelectMany(tuple => Members(tuple)));

        // With nothing found the filter is never tried, and it is the filter that notices labels in the wrong order.
        if (members.Count == 0 && set.Count > 0)
            return new ArraySegment<int>([0]);
        return members;
    }

    /// <summary>Which of the loop's indices a formula is; −1 if it is none.</summary>
    private int ComponentOf(Syntax syntax) =>
        syntax is NameSyntax name ? unbound.IndexOf(name.Name, 0, loop.Indices.Count) : -1;

    /// <summary>The one label or number that a formula is in every turn of the loop; else null.</summary>
    private Value? Known(Syntax syntax)
    {
        var value = IsSettled(syntax) ? binder.EvaluateWithLabels(syntax, scope) : null;
        return value is { IsTuple: false, Member: not null } or { Node.IsConstant: true } ? value : null;
    }

    // Nothing here can fail for the lack of a condition that stands before it, as an index out of range could.
    private bool IsSettled(Syntax syntax) => syntax switch
    {
        NumberSyntax or LabelSyntax => true,
        NameSyntax name => !unbound.Contains(name.Name),
        ChainSyntax { Level: Precedence.Sum } sum => sum.Operands.All(IsSettled),
        _ => false,
    };
}
