namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>An argument that is given with its name, as in <c>lognormal(mean=5, sd=1)</c>.</summary>
internal sealed record NamedSyntax(Extent Extent, string Name, Syntax Argument) : Syntax(Extent)
{
    /// <summary>An argument without its name, if it has the one that is expected.</summary>
    public static Syntax Bare(Syntax argument, string expected) => argument switch
    {
        NamedSyntax named when named.Name == expected => named.Argument,
        NamedSyntax named => throw named.Error($"this argument is called {expected}"),
        _ => argument,
    };

    /// <summary>The refusal of a name where none is expected.</summary>
    public InputException Misplaced() =>
        Error($"{Quoted} names an argument that takes no name; leave the name out, or write '==' for an equality");
}
