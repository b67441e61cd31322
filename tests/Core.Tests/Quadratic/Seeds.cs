using CsCheck;

namespace CompositeOpt.Core.Tests.Quadratic;

internal static class Seeds
{
    /// <summary>
    /// Checks a fixed list of seeds. CsCheck's own seed fixes only its first sample, so that sample is the whole list.
    /// </summary>
    public static void ForEach(int count, Action<int> check) => Gen.Int.Uniform.Array[count].Sample(
        seeds =>
        {
            foreach (var seed in seeds)
            {
                if (Record.Exception(() => check(seed)) is { } failure)
                    Assert.Fail($"With seed {seed}: {failure}");
            }
        },
        seed: "0000000000a1", iter: 1, threads: 1);
}
