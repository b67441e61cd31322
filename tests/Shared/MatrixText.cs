namespace CompositeOpt.Tests;

/// <summary>Writes models around a large matrix of parameters.</summary>
internal static class MatrixText
{
    /// <summary>
    /// Variables x and y of size n, and a positive definite C of that order with some zeros, whose numbers are exact.
    /// </summary>
    public static string Declarations(int n)
    {
        string Entry(int i, int j) => FormattableString.Invariant($"{(i == j ? 4 * n : ((i * j) % 7) - 3) / 4.0}");
        string Row(int i) => $"  - [{string.Join(", ", Enumerable.Range(1, n).Select(j => Entry(i, j)))}]";
        return $$$"""
            variables: {x: {size: n, lower: 0, upper: 2}, y: {size: n, lower: -1, upper: 1}}
            parameters:
              n: {{{n}}}
              C:
            {{{string.Join('\n', Enumerable.Range(1, n).Select(Row))}}}

            """;
    }
}
