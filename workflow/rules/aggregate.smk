PROVENANCE = f"{RESULTS}/provenance.json"
TARGETS += [PROVENANCE, *([THRESHOLDS, CHROMOSOMES, STUDY_WIDE] if HAS_GENOTYPES else [])]


rule tabulate_thresholds:
    """Set all methods side by side, with the error rate that each threshold really has."""
    input:
        corrections=expand(CORRECTION, method=METHODS),
        minima=MINIMA if PERMUTED else [],
        qc=QC_SUMMARY,
        stamp=stamp("aggregate", "meff.stages.aggregate", METHODS, ANALYSES, SLIDE_PLAN.planned),
    output:
        thresholds=THRESHOLDS,
        chromosomes=CHROMOSOMES,
    log:
        f"{LOGS}/tabulate_thresholds.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(16e-6 * COUNT * (len(ANALYSES) + 10)),
        runtime=minutes(5e-6 * COUNT * len(ANALYSES)),
    params:
        analyses=ANALYSES,
        planned=bool(SLIDE_PLAN.planned),
    script:
        "../scripts/tabulate_thresholds.py"


rule summarise_analyses:
    """Measure inflation, collect the notes, and find thresholds for several traits at once."""
    input:
        cohort=COHORT,
        observed=expand(OBSERVED, part=PARTS),
        corrections=expand(CORRECTION, method=METHODS),
        minima=MINIMA if PERMUTED else [],
        stamp=stamp("findings", "meff.stages.findings", METHODS, ANALYSES, SETTINGS["alpha"]),
    output:
        findings=FINDINGS,
        study_wide=STUDY_WIDE,
    log:
        f"{LOGS}/summarise_analyses.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(80e-6 * SURVEY.n_variants + 16e-6 * COUNT * len(ANALYSES)),
        runtime=minutes(len(ANALYSES) * (1e-7 * SURVEY.n_variants + 1e-6 * COUNT)),
    params:
        analyses=ANALYSES,
        alphas=SETTINGS["alpha"],
    script:
        "../scripts/summarise_analyses.py"


rule record_provenance:
    """Write down the versions, the whole configuration and the input's checksums."""
    input:
        qc=QC_SUMMARY if HAS_GENOTYPES else [],
        # Their input files are the user's other files: when one changes, so does its checksum.
        sections=SECTIONS,
        stamp=stamp("provenance", "meff.stages.provenance", SETTINGS),
    output:
        provenance=PROVENANCE,
    log:
        f"{LOGS}/record_provenance.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        settings=lambda wildcards: SETTINGS,
    script:
        "../scripts/record_provenance.py"
