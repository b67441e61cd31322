namespace CompositeOpt.Evaluation.Lifting;

/// <summary>What a coefficient multiplies.</summary>
internal enum Place
{
    /// <summary>The number 1.</summary>
    Constant,

    /// <summary>A variable that all scenarios share: an entry of x, or one that is numbered after those.</summary>
    Shared,

    /// <summary>A variable of which each scenario has its own.</summary>
    Own,

    /// <summary>The value of one of a template's <see cref="Template.Costs"/>.</summary>
    Cost,

    /// <summary>One of the <see cref="LiftedForm.Sums"/> over the scenarios.</summary>
    Sum,
}

/// <summary>One term of a linear function: a factor, times a feature of the data, times a variable.</summary>
internal sealed record Entry(Place Place, int Index, int Feature = Features.One, double Factor = 1)
{
    public Entry Negated() => this with { Factor = -Factor };
}

/// <summary>An entry of a symmetric matrix in a scenario's own variables.</summary>
internal sealed record CurvedEntry(int Row, int Column, int Feature, double Factor);
