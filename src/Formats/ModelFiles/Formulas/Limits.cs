namespace CompositeOpt.Formats.ModelFiles.Formulas;

/// <summary>
/// How large formulas may be. The limits lie well above real use, and keep a slip from exhausting the machine.
/// </summary>
internal static class Limits
{
    /// <summary>The depth of brackets, calls, signs and powers in one expression.</summary>
    public const int ExpressionDepth = 200;

    /// <summary>That depth, continued through the names that an expression uses before the file defines them.</summary>
    public const int DefinitionDepth = 5_000;

    /// <summary>The entries of a vector or a range, and of all variables together.</summary>
    public const int VectorSize = 1_000_000;

    /// <summary>The steps of work in writing out every generator and vector.</summary>
    public const int ExpansionSteps = 20_000_000;

    /// <summary>The distinct numbers and operations that result.</summary>
    public const int Operations = 3_000_000;
}
