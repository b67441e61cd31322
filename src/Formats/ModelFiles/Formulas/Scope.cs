namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>Where a formula stands: in which second stage, and inside which generators.</summary>
/// <param name="Stage">The name of the second stage, if any.</param>
/// <param name="Index">The name of the innermost index, if any.</param>
/// <param name="Value">The value of that index.</param>
/// <param name="Outer">The scope around that index.</param>
/// <param name="Repeats">About how often the generators around it repeat the formula.</param>
internal sealed record Scope(
    string? Stage = null, string? Index = null, Value? Value = null, Scope? Outer = null, double Repeats = 1)
{
    /// <summary>The most entries of an index's value that a message shows, which is about a line of them.</summary>
    private const int LongestListShown = 20;

    public static Scope Model { get; } = new();

    public IEnumerable<string> Indices => Outer is null ? [] : Outer.Indices.Append(Index!);

    /// <summary>The values of the indices, such as "i = 1, j = 2".</summary>
    public string Bindings => string.Join(", ", ShownBindings());

    /// <summary>The end of a message that says for which indices it holds.</summary>
    public string Where => Bindings is { Length: > 0 } bindings ? $" (where {bindings})" : "";

    public Value? Find(string name)
    {
        for (var scope = this; scope is not null; scope = scope.Outer)
        {
            if (scope.Index == name)
                return scope.Value;
        }

        return null;
    }

    // An index that stands for an expression, or for a long or nested list, is left out.
    private IEnumerable<string> ShownBindings()
    {
        if (Outer is null)
            return [];
        if (Value is { Member: not null } or { IsTuple: true })
            return Outer.ShownBindings().Append($"{Index} = {Binder.TextOf(Value)}");
        var isShort = Value is { HasText: false, Height: <= 1, Size: <= LongestListShown };
        if (!isShort || !Value!.Flatten().All(entry => entry.IsConstant))
            return Outer.ShownBindings();
        var numbers = string.Join(", ", Value.Flatten().Select(entry => Binder.Show(entry.Value)));
        return Outer.ShownBindings().Append(Value.Node is null ? $"{Index} = [{numbers}]" : $"{Index} = {numbers}");
    }
}
