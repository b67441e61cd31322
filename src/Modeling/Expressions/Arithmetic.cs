namespace CompositeOpt.Modeling.Expressions;

/// <summary>The operations that the operators of a <see cref="Node"/> make.</summary>
internal static class Arithmetic
{
    public static readonly Function Sum = new Sum();
    public static readonly Function Subtract = new Subtract();
    public static readonly Function Multiply = new Multiply();
    public static readonly Function Divide = new Divide();
    public static readonly Function Square = new Square();
}
