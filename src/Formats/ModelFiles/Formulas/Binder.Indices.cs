using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

// Entries and parts of vectors.
internal sealed partial class Binder
{
    private Value Pick(IndexSyntax syntax, Scope scope)
    {
        var target = EvaluateWithLabels(syntax.Target, scope);
        var subscripts = new Subscript[syntax.Indices.Count];
        for (var i = 0; i < subscripts.Length; i++)
        {
            var written = syntax.Indices[i];
            if (written is NameSyntax name && scope.Find(name.Name) is null)
                RefuseBareLabel(name, target);
            subscripts[i] = new(EvaluateWithLabels(written, scope), written);
        }

        return Pick(target, subscripts, new(syntax, scope, target));
    }

    // A result shows stock[North], which is easily copied into a formula.
    private void RefuseBareLabel(NameSyntax name, Value target)
    {
        if (Names.Has(name.Name))
            return;
        for (var part = target; part.Items.Length > 0; part = part.Items[0])
        {
            if (!part.IsOverHeaders && part.Set?.Components.Any(set => set.Find(name.Name) >= 0) == true)
                throw name.Error($"unknown name {name.Quoted}; a label needs quotes, as in \"{name.Name}\"");
        }
    }

    // An index that follows a range or a set applies to each entry in it, so A[1..3, j] is a column.
    private Value Pick(Value vector, ReadOnlySpan<Subscript> subscripts, Picking at)
    {
        if (subscripts is not [var (index, written), .. var rest])
            return vector;
        if (!vector.IsVector && !vector.IsTuple)
            throw at.Syntax.Error($"{at.Subject(vector)} is one number, not a vector, so it takes no index{at.Where}");
        if (index.Member is { } member && member.Set == vector.DeclaredSet)
            return Pick(vector.Items[member.Position], rest, at);
        if (index.IsTuple)
            return Pick(vector, [.. index.Items.Select(label => new Subscript(label, written)), .. rest], at);
        if (vector.Set is TupleSet tuples && index.Set is not TupleSet)
            return PickTuples(vector, tuples, subscripts, at);
        if (!index.IsVector)
            return Pick(vector.Items[PositionOf(vector, subscripts[0], at)], rest, at);

        if (!index.IsSet && !index.HasText && written is not ChainSyntax { Level: Precedence.Range })
            throw written.Error($"an index must be one number or label, a range or a set, but {written.Quoted} is not");
        var items = new Value[index.Items.Length];
        for (var i = 0; i < items.Length; i++)
            items[i] = Pick(vector, [new(index.Items[i], written), .. rest], at);
        return Vector(items, at.Syntax, set: index.IsSet ? index.Set : null);
    }

    private static int PositionOf(Value vector, Subscript subscript, Picking at)
    {
        var (index, written) = subscript;
        if (index is { Member: null, Node: { } node })
            RequireConstant(node, written, "an index");
        if (vector.Set is SimpleSet set && (!vector.IsOverHeaders || IsHeader(index, set)))
        {
            var position = index.Member is null
                ? set.Find(LabelText.Of(Whole(index.Node!.Value, written, at.Scope, "an index")))
                : Find(set, index);
            return position >= 0 ? position : throw written.Error($"{set.Lacks(TextOf(index))}{at.Where}");
        }

        if (index.Node is not { IsConstant: true } number)
        {
            var cause = $"{at.Subject(vector)} has no labels, so {Spelling.Quote(TextOf(index))} cannot be its index";
            throw written.Error($"{cause}; declare it with 'over'");
        }

        var whole = Whole(number.Value, written, at.Scope, "an index");
        var last = vector.First + vector.Items.Length - 1;
        if (whole >= vector.First && whole <= last)
            return (int)(whole - vector.First);
        var entries = vector.Items.Length == 0 ? "no entries" : $"entries {vector.First} to {last}";
        throw written.Error($"index {Show(whole)} is out of range: {at.Subject(vector)} has {entries}{at.Where}");
    }

    // A number is a position among columns, unless it comes from a set whose labels are their headers.
    private static bool IsHeader(Value index, SimpleSet headers) => index.Member is { } member
        && (index.Node is not { IsConstant: true } || member.Set.Pairing(headers) is not null);

    // A set of tuples takes an index for each component. One that is a set, or is left out, keeps that component.
    private Value PickTuples(Value vector, TupleSet set, ReadOnlySpan<Subscript> subscripts, Picking at)
    {
        var own = subscripts[..Math.Min(set.Arity, subscripts.Length)].ToArray();
        var rest = subscripts[own.Length..];
        var pattern = new int[set.Arity];
        Array.Fill(pattern, LabelSet.Any);
        foreach (var (k, (index, written)) in own.Index())
        {
            if (index.IsTuple || (index.IsVector && index is not { IsSet: true, Set: SimpleSet }))
                throw written.Error($"an index within {set.Title} must be one label or a set of labels");
            if (!index.IsVector)
                pattern[k] = Seek(set.Components[k], index, written);
        }

        if (!pattern.Contains(LabelSet.Any))
        {
            var member = set.Find(pattern);
            if (member >= 0)
                return Pick(vector.Items[member], rest, at);
            var tuple = LabelText.Join(own.Select(subscript => subscript.Written.Extent.Text));
            var cause = $"{at.Syntax.Quoted} does not exist{at.Where}";
            throw at.Syntax.Error($"{cause}; leave it out with 'if ({tuple}) in {set.Name}'");
        }

        bool IsWithin(int member, int k) => own[k].Value.Set is not SimpleSet within
            || within.Find(set.Components[k], set.PositionIn(member, k)) >= 0;
        bool IsChosen(int member) => Enumerable.Range(0, own.Length).All(k => IsWithin(member, k));
        var candidates = set.Matching(pattern);
        Spend(candidates.Count, at.Syntax);
        List<int> members = [.. candidates.Where(IsChosen)];
        List<int> kept = [.. Enumerable.Range(0, set.Arity).Where(k => pattern[k] == LabelSet.Any)];
        var items = new Value[members.Count];
        for (var i = 0; i < items.Length; i++)
            items[i] = Pick(vector.Items[members[i]], rest, at);
        return Vector(items, at.Syntax, set: set.Project("", members, kept));
    }

    /// <summary>The value of one index, and where it was written.</summary>
    private readonly record struct Subscript(Value Value, Syntax Written);

    /// <summary>One pair of brackets that is being worked out, and the value before it.</summary>
    private readonly record struct Picking(IndexSyntax Syntax, Scope Scope, Value Target)
    {
        public string Where => Scope.Where;

        public string Subject(Value part) =>
            part == Target ? Syntax.Target.Quoted : $"this part of {Syntax.Target.Quoted}";
    }
}
