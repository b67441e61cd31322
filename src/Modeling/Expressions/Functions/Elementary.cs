namespace CompositeOpt.Modeling.Expressions.Functions;

/// <summary>The functions in which others write their derivatives, their simpler forms and their smoothings.</summary>
internal static class Elementary
{
    public static readonly Function Cube = new Cube();
    public static readonly Function Chain = new Chain();
    public static readonly Function AtLeast = new AtLeast();
    public static readonly Function Frozen = new Frozen();
    public static readonly Function Exp = new Exp();
    public static readonly Function Log = new Log();
    public static readonly Function Sqrt = new Sqrt();
    public static readonly Function Sin = new Sin();
    public static readonly Function Cos = new Cos();
    public static readonly Function Sinh = new Sinh();
    public static readonly Function Cosh = new Cosh();
    public static readonly Function Huber = new Huber();
    public static readonly Function Abs = new Abs();
    public static readonly Function Max = new Max();
    public static readonly Function Min = new Min();
}
