using CsCheck;

namespace CompositeOpt.Tests;

internal static class Property
{
    /// <summary>
    /// Checks a fixed list of cases. CsCheck's seed fixes only its first sample, so that sample is the whole list.
    /// </summary>
    public static Task ForAllAsync<T>(Gen<T> cases, int count, Func<T, Task> check) => cases.Array[count].SampleAsync(
        async all =>
        {
            foreach (var (index, one) in all.Index())
            {
                if (await Record.ExceptionAsync(() => check(one)) is { } failure)
                    Assert.Fail($"Case {index}, {Check.Print(one)}: {failure}");
            }
        },
        seed: "0000000000b7", iter: 1, threads: 1, print: _ => "");

    public static Task ForAll<T>(Gen<T> cases, int count, Action<T> check) => ForAllAsync(cases, count, one =>
    {
        check(one);
        return Task.CompletedTask;
    });

    public static Task ForSeeds(int count, Action<int> check) => ForAll(Gen.Int.Uniform, count, check);

    public static Gen<double> Between(double lower, double upper) =>
        Gen.UInt.Uniform.Select(bits => lower + ((upper - lower) * bits / uint.MaxValue));

    public static Gen<T> OneOf<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(k => choices[k]);

    public static void AssertClose(double expected, double actual, double tolerance) =>
        Assert.True(Math.Abs(expected - actual) <= tolerance * Math.Max(1, Math.Abs(expected)),
            $"Expected {expected:R}, found {actual:R}.");
}
