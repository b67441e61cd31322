using System.Numerics;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Kernels;

/// <summary>
/// A kernel's tile steps as one machine-code loop, in which intermediate results stay in the processor's registers. It
/// does the same arithmetic in the same order as <see cref="KernelRun"/> does step by step, and so gives the same bits.
/// </summary>
internal static class FusedLoop
{
    // The time to compile a loop grows faster than its length, and a longer one would seldom repay it.
    private const int MostSteps = 3000;

    // The loop reads a vector from every column in turn. With more columns than this, their cache lines push each other
    // out before they are read again, and it is slower than the steps.
    private const int MostColumns = 256;

    private static readonly Type Lanes = typeof(Vector<double>);

    // Inlining takes most of the compiler's time, so the commonest functions are called by the intrinsic that they come
    // down to.
    private static readonly Dictionary<Function, Instruction> Instructions = new()
    {
        [Operations.Sum] = Vector.Add,
        [Operations.Subtract] = Vector.Subtract,
        [Operations.Multiply] = Vector.Multiply,
        [Operations.Min.WithoutNaN] = Vector.MinNative,
        [Operations.Max.WithoutNaN] = Vector.MaxNative,
    };

    /// <summary>
    /// Computes each output that is a register for <paramref name="count"/> scenarios, a multiple of the vector width.
    /// </summary>
    /// <param name="scalars">The scalars, each repeated <see cref="Chunk.Slack"/> times.</param>
    /// <param name="columns">The first scenario's entry in column 0.</param>
    /// <param name="columnBytes">The distance between columns.</param>
    /// <param name="outputs">Where output 0 goes. The others follow, <see cref="KernelRun.Tile"/> apart.</param>
    /// <param name="count">The number of scenarios.</param>
    public unsafe delegate void Loop(double* scalars, double* columns, nint columnBytes, double* outputs, nint count);

    private delegate Vector<double> Instruction(Vector<double> a, Vector<double> b);

    /// <summary>Null if some step has no SIMD form, or the kernel is too long or too wide to gain.</summary>
    public static Loop? Compile(Kernel kernel)
    {
        var isWide = kernel.Products.Length > 0 || kernel.Columns.Length > MostColumns;
        if (!RuntimeFeature.IsDynamicCodeCompiled || isWide || kernel.Steps.Length > MostSteps)
            return null;
        if (Array.Exists(kernel.Steps, step => step.Quick is { LanesMethod: null }))
            return null;

        var pointer = typeof(double).MakePointerType();
        var method = new DynamicMethod("fused kernel", null, [pointer, pointer, typeof(nint), pointer, typeof(nint)],
            typeof(FusedLoop), skipVisibility: true);
        var il = method.GetILGenerator();
        var registers = Enumerable.Range(0, kernel.Registers).Select(_ => il.DeclareLocal(Lanes)).ToArray();
        var top = il.DefineLabel();
        il.MarkLabel(top);
        foreach (var step in kernel.Steps)
            EmitStep(il, step, registers);

        Advance(il, argument: 1, Vector<double>.Count * sizeof(double));
        Advance(il, argument: 3, Vector<double>.Count * sizeof(double));
        Advance(il, argument: 4, -Vector<double>.Count);
        il.Emit(OpCodes.Ldarg_S, (byte)4);
        il.Emit(OpCodes.Brtrue, top);
        il.Emit(OpCodes.Ret);
        return Compiled(method.CreateDelegate<Loop>(), kernel);
    }

    /// <summary>The runtime makes machine code at the first call, so make that call here, on zeros.</summary>
    private static unsafe Loop Compiled(Loop loop, Kernel kernel)
    {
        var length = ((kernel.ScalarCount + 1) * Chunk.Slack) + (kernel.Outputs * KernelRun.Tile);
        fixed (double* zeros = new double[length])
            loop(zeros, zeros, columnBytes: 0, zeros, Vector<double>.Count);
        return loop;
    }

    private static void EmitStep(ILGenerator il, TileStep step, LocalBuilder[] registers)
    {
        if (step.Quick?.LanesMethod is { } call)
        {
            Load(il, step.A, registers);
            Load(il, step.B, registers);
            il.Emit(OpCodes.Call, Instructions.GetValueOrDefault(step.Quick)?.Method ?? call);
            il.Emit(OpCodes.Stloc, registers[step.Result]);
        }
        else if (step.A.Storage == Storage.Register)
        {
            il.Emit(OpCodes.Ldarg_3);
            il.Emit(OpCodes.Ldc_I4, step.Result * KernelRun.Tile * sizeof(double));
            il.Emit(OpCodes.Add);
            Load(il, step.A, registers);
            il.Emit(OpCodes.Stobj, Lanes);
        }
    }

    private static void Load(ILGenerator il, Operand operand, LocalBuilder[] registers)
    {
        if (operand.Storage == Storage.Register)
        {
            il.Emit(OpCodes.Ldloc, registers[operand.Index]);
            return;
        }

        var isScalar = operand.Storage == Storage.Scalar;
        il.Emit(isScalar ? OpCodes.Ldarg_0 : OpCodes.Ldarg_1);
        il.Emit(OpCodes.Ldc_I4, isScalar ? operand.Index * Chunk.Slack * sizeof(double) : operand.Index);
        il.Emit(OpCodes.Conv_I);
        if (!isScalar)
        {
            il.Emit(OpCodes.Ldarg_2);
            il.Emit(OpCodes.Mul);
        }

        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Ldobj, Lanes);
    }

    private static void Advance(ILGenerator il, byte argument, int by)
    {
        il.Emit(OpCodes.Ldarg_S, argument);
        il.Emit(OpCodes.Ldc_I4, by);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Starg_S, argument);
    }
}
