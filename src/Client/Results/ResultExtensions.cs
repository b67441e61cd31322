using System.Text;
using CompositeOpt.Client.Results;
using CompositeOpt.Formats.Storage;

namespace CompositeOpt;

/// <summary>Questions to ask of results, and their JSON, which is what the command line prints.</summary>
public static class ResultExtensions
{
    /// <summary>Whether the status is <c>Optimal</c> or <c>Stationary</c>.</summary>
    /// <param name="result">The result.</param>
    public static bool IsSolved(this SolveResult result) => result.Status.IsSolved();

    /// <summary>A result as <c>solve --json</c> prints it. <see cref="Problem.ReadDecision"/> reads it.</summary>
    /// <param name="result">The result.</param>
    public static string ToJson(this SolveResult result) => Encoding.UTF8.GetString(ResultJson.Write(result));

    /// <summary>The JSON of the result that was studied, with a field for each finding.</summary>
    /// <param name="findings">The findings.</param>
    public static string ToJson(this Findings findings) => Encoding.UTF8.GetString(FindingsJson.Write(findings));

    /// <summary>An appraisal as <c>evaluate --json</c> prints it.</summary>
    /// <param name="appraisal">The appraisal.</param>
    public static string ToJson(this Appraisal appraisal) => Encoding.UTF8.GetString(AppraisalJson.Write(appraisal));
}
