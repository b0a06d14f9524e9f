#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>

#include "cli/command.h"
#include "cli/recording.h"
#include "report/data/document.h"

// The folder of --out.
namespace linklab {

inline constexpr const char* kResultFile = "result.json";
inline constexpr const char* kTableFile = "results.csv";
inline constexpr const char* kPageFile = "report.html";
inline constexpr std::array kSavedFiles = {kResultFile, kTableFile, kPageFile};
// A sweep's outline, and the folder with a file for each of its runs.
inline constexpr const char* kOutlineFile = "sweep.json";
inline constexpr const char* kPointsFolder = "points";

// Whether the two are of one experiment. The values and replications of a sweep may differ.
bool is_same_experiment(const Document& a, const Document& b);

// Makes the folder of --out, if that is given, and refuses one that holds results of anything but this experiment.
// The intent needs only the clock and the scenarios.
std::optional<std::filesystem::path> claim_folder(const Arguments& arguments, const Document& intent);
void make_folder(const std::filesystem::path& folder);

// Writes result.json, results.csv and report.html.
void save(const std::filesystem::path& folder, const Document& document);
// All the output of a single run: its packet files, its folder and what is printed.
void put_out(const Arguments& arguments, const result::Result& result, Recording& recording,
             const std::optional<std::filesystem::path>& folder);
// Whole or not at all. Once work is done, a failure is the host's and not the user's.
void save_file(const std::filesystem::path& path, const std::string& text);

}  // namespace linklab
